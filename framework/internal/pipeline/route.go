package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Route is all that is known of a route before a request comes.
type Route struct {
	Descriptor capabilities.RouteTransportDescriptor
	Path       pathpattern.Path
	Config     Config
	// Input is nil for a plain handler, whose types are not known.
	Input  *binding.Plan
	Output binding.Body
	// Status is that of a success, unless the handler sets another.
	Status int

	requests     []requestOffer
	responses    []responseOffer
	contentTypes *capabilities.Matcher
	accepts      *capabilities.Matcher
	outerType    *capabilities.Matcher // nil where no envelope is taken
	parameters   *binding.Reader
	inputHeaders []string
	// needsNoEscapes says that the path stands in a URL as it is.
	needsNoEscapes bool

	needsValidator bool
	checkValidator sync.Once

	buffers                    sync.Pool
	notAcceptable, unsupported atomic.Uint64
}

type requestOffer struct {
	framing.Format
	decode codecs.Decoder
	// accepts takes the route's place where it answers in kind.
	accepts *capabilities.Matcher
}

type responseOffer struct {
	framing.Format
	encode codecs.Encoder
	// contentType is shared by all responses, to spare each an allocation.
	contentType []string
	sent        atomic.Uint64
}

// Counters is what a route has answered since the process began.
type Counters struct {
	// Responses counts responses by their negotiated type, errors included.
	Responses                           map[string]uint64
	NotAcceptable, UnsupportedMediaType uint64
}

// Counters returns the route's counters.
func (r *Route) Counters() Counters {
	counters := Counters{map[string]uint64{}, r.notAcceptable.Load(), r.unsupported.Load()}
	for i := range r.responses {
		counters.Responses[r.responses[i].MediaType] = r.responses[i].sent.Load()
	}
	return counters
}

// newRoute registers a route in its table. Its error says how to mend the route.
func newRoute(config Config, method, path string, input *binding.Plan, output binding.Body) (*Route, error) {
	r := &Route{Config: config, Input: input, Output: output}
	r.Descriptor.Method, r.Descriptor.Path = method, path
	var err error
	if r.Path, err = pathpattern.Parse(path); err != nil {
		return nil, err
	}
	r.needsNoEscapes = (&url.URL{Path: path}).EscapedPath() == path
	if err := r.applyConditions(); err != nil {
		return nil, err
	}
	for _, step := range []func() error{r.describe, r.planStatus, r.planEnvelope, r.planMatchers, r.planInput, r.planOutput} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if r.Config.IsAutomatic {
		return r, nil
	}
	return r, config.Table.add(r)
}

// applyConditions shows each condition the route as it stands so far. A
// condition may add others.
func (r *Route) applyConditions() error {
	for i := 0; i < len(r.Config.Conditions); i++ { //nolint:intrange // The slice can grow.
		if err := r.describe(); err != nil {
			return err
		}
		if condition := r.Config.Conditions[i]; condition.Matches(r.Descriptor) {
			// A default that holds so far yields to a narrower list of types.
			r.Config.OwnDefault = r.Config.OwnDefault && !slices.Contains(r.Descriptor.Capabilities.ResponseTypes, r.Config.DefaultType)
			condition.Apply(&r.Config)
		}
	}
	return nil
}

func (r *Route) planStatus() error {
	r.Status = cmp.Or(r.Config.Status, http.StatusOK)
	if r.Config.Status == 0 && r.Input != nil && r.Output.Kind == binding.NoBody {
		r.Status = http.StatusNoContent
	}
	if r.Status < http.StatusOK || r.Status >= http.StatusBadRequest {
		return fmt.Errorf("%d is not the status of a success: choose one from 200 to 399", r.Status)
	}
	return nil
}

func (r *Route) planEnvelope() (err error) {
	switch policy := r.Descriptor.Capabilities.Envelope; {
	case policy == capabilities.EnvelopeForbidden:
		return nil
	case policy != capabilities.EnvelopeOptional && policy != capabilities.EnvelopeRequired:
		return fmt.Errorf("the envelope policy %q is unknown: choose forbidden, optional or required", policy)
	case r.Config.Envelope == nil:
		return errors.New("it requires an envelope, and none is configured: add framework.WithEnvelope")
	}
	r.outerType, err = r.Config.Table.matcher(capabilities.Offers{Types: []string{r.Config.Envelope.MediaType()}})
	return err
}

func (r *Route) planMatchers() (err error) {
	declared, table := r.Descriptor.Capabilities, r.Config.Table
	offers := capabilities.Offers{Types: declared.RequestTypes, SignificantParameters: r.Config.Protocol.SignificantParameters}
	if r.contentTypes, err = table.matcher(offers); err != nil {
		return err
	}
	offers.Types, offers.Default = declared.ResponseTypes, declared.DefaultResponseType
	for i := range r.responses {
		if r.responses[i].IsSequence() {
			offers.Sequences = append(offers.Sequences, r.responses[i].MediaType)
		}
	}
	if r.accepts, err = table.matcher(offers); err != nil || !r.Config.Protocol.AnswerInKind {
		return err
	}
	for i := range r.requests {
		if offers.Default = r.requests[i].MediaType; slices.Contains(offers.Types, offers.Default) {
			if r.requests[i].accepts, err = table.matcher(offers); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Route) planInput() (err error) {
	if r.Input == nil {
		return nil
	}
	r.inputHeaders = r.Input.InputHeaders()
	r.needsValidator = r.Input.HasValidateTags || hasValidateTags(r.Input.Body.Type)
	if r.parameters, err = r.Input.NewReader(r.Path.Parameters()); err != nil {
		return err
	}
	for i := range r.requests {
		if offer := &r.requests[i]; offer.Codec != nil {
			if offer.decode, err = codecs.DecoderFor(offer.Codec, decodedType(offer.Format, &r.Input.Body)); err != nil {
				return fmt.Errorf("the body cannot be read as %s: %w", offer.MediaType, err)
			}
		}
	}
	return nil
}

func (r *Route) planOutput() (err error) {
	for i := range r.responses {
		if offer := &r.responses[i]; offer.Codec != nil && r.Output.Kind != binding.NoBody {
			if offer.encode, err = codecs.EncoderFor(offer.Codec, encodedType(offer.Format, &r.Output)); err != nil {
				return fmt.Errorf("the result cannot be written as %s: %w", offer.MediaType, err)
			}
		}
	}
	return nil
}

// decodedType is what one call of a format's decoder fills.
func decodedType(format framing.Format, body *binding.Body) reflect.Type {
	switch {
	case !format.IsSequence():
		return body.Whole
	case isList(body):
		return body.Type.Elem()
	}
	return body.Type
}

// encodedType is what one call of a format's encoder writes.
func encodedType(format framing.Format, body *binding.Body) reflect.Type {
	if body.Kind == binding.Sequence && format.Streams() {
		return body.Type
	}
	return decodedType(format, body)
}

// isList reports a slice, whose elements can travel as a sequence.
func isList(body *binding.Body) bool {
	return body.Kind == binding.Value && body.Type.Kind() == reflect.Slice && body.Type.Elem().Kind() != reflect.Uint8
}

func (r *Route) logger() *slog.Logger { return cmp.Or(r.Config.Logger, slog.Default()) }
