// Package negotiation chooses a route's media types by a request's headers. It
// changes and counts nothing, so the admin page can ask it too.
package negotiation

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
)

// Spec is what one route speaks.
type Spec struct {
	Requests, Responses []framing.Format
	DefaultResponse     string
	// EnvelopeType is empty where the route takes no envelope.
	EnvelopeType string
	// SignificantParameters must match in Accept and Content-Type.
	SignificantParameters []string
	Rule                  Rule
	MaxAcceptBytes        int
}

// Offers is a [Spec] that is ready for requests. It is safe for concurrent use.
type Offers struct {
	Spec

	contentTypes *capabilities.Matcher
	accepts      *capabilities.Matcher
	// inKind has, by request type, the matcher of Accept with that type as its default.
	inKind   []func() *capabilities.Matcher
	envelope *capabilities.Matcher // nil where the route takes none
}

// Cache lets routes with the same offers share what they remember of headers. The
// zero value is empty.
type Cache struct{ matchers sync.Map }

func (c *Cache) matcher(offers capabilities.Offers) (*capabilities.Matcher, error) {
	key := fmt.Sprintf("%q", offers)
	if matcher, found := c.matchers.Load(key); found {
		return matcher.(*capabilities.Matcher), nil
	}
	matcher, err := capabilities.NewMatcher(offers)
	if err == nil {
		c.matchers.Store(key, matcher)
	}
	return matcher, err
}

// New fails if a type is malformed or listed twice, or the default is not offered.
func New(spec Spec, cache *Cache) (o *Offers, err error) {
	o = &Offers{Spec: spec}
	if spec.EnvelopeType != "" {
		o.envelope, err = cache.matcher(capabilities.Offers{Types: []string{spec.EnvelopeType}})
		if err != nil {
			return nil, err
		}
	}
	o.contentTypes, err = cache.matcher(spec.offers(spec.Requests, ""))
	if err != nil {
		return nil, err
	}
	o.accepts, err = cache.matcher(spec.offers(spec.Responses, spec.DefaultResponse))
	if err != nil {
		return nil, err
	}
	for _, request := range spec.Requests {
		o.inKind = append(o.inKind, sync.OnceValue(func() *capabilities.Matcher {
			matcher, err := cache.matcher(o.offers(o.Responses, request.MediaType))
			if err != nil { // The route does not answer in that type.
				return o.accepts
			}
			return matcher
		}))
	}
	return o, nil
}

func (s *Spec) offers(formats []framing.Format, defaultType string) capabilities.Offers {
	offers := capabilities.Offers{Types: MediaTypes(formats), Default: defaultType, SignificantParameters: s.SignificantParameters}
	for _, format := range formats {
		if format.IsSequence() {
			offers.Sequences = append(offers.Sequences, format.MediaType)
		}
		if format.Framing == framing.Events {
			offers.ByNameOnly = append(offers.ByNameOnly, format.MediaType)
		}
	}
	return offers
}

// Response returns the type to answer in, or the 406 or 400 that refuses the Accept header.
func (o *Offers) Response(header http.Header) (Choice, *apierror.Error) {
	accept := Accept(header)
	if len(accept) > o.MaxAcceptBytes {
		return Choice{}, apierror.BadRequest("the Accept header is larger than the limit of %s", reqbody.FormatSize(int64(o.MaxAcceptBytes)))
	}
	choice := o.Rule(o, accept, header)
	if !choice.OK && o.asksOnlyForEnvelope(accept, header) {
		choice = choice.OrDefault()
	}
	if !choice.OK {
		return choice, apierror.New(http.StatusNotAcceptable, "the Accept header allows none of this route's response types: %s", List(o.Responses))
	}
	return choice, nil
}

// Request returns the index of the request type that contentType names, and its charset.
func (o *Offers) Request(contentType string) (index int, charset string, ok bool) {
	return o.contentTypes.ContentType(contentType)
}

// Unsupported returns the 415 for a body of this type.
func (o *Offers) Unsupported(contentType string) *apierror.Error {
	const status = http.StatusUnsupportedMediaType
	switch {
	case len(o.Requests) == 0:
		return apierror.New(status, "this route takes no request body")
	case contentType == "":
		return apierror.New(status, "the body has no Content-Type: send that header with one of %s", List(o.Requests))
	}
	return apierror.New(status, "the body's type %.100q is not supported: send the header Content-Type with one of %s", contentType, List(o.Requests))
}

// IsEnveloped reports whether a request comes in an envelope, taken or not.
func (o *Offers) IsEnveloped(header http.Header) bool {
	if hasEnvelopeHeader(header) {
		return true
	}
	if o.envelope == nil {
		return false
	}
	_, _, isOuter := o.envelope.ContentType(ContentType(header))
	return isOuter
}

func (o *Offers) asksOnlyForEnvelope(accept string, header http.Header) bool {
	if o.envelope == nil || strings.Contains(accept, ",") || !o.IsEnveloped(header) {
		return false
	}
	_, ok := o.envelope.Accept(accept)
	return ok
}

// MediaTypes returns the names of formats, or nil if there are none.
func MediaTypes(formats []framing.Format) []string {
	var names []string
	for _, format := range formats {
		names = append(names, format.MediaType)
	}
	return slices.Clip(names)
}

// List returns the names of formats as a header or a message lists them.
func List(formats []framing.Format) string { return strings.Join(MediaTypes(formats), ", ") }
