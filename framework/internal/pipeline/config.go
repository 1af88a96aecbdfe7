// Package pipeline carries a request through its stages, on net/http alone:
// negotiate, open, unframe, decode, handle, encode, frame and seal. What can be
// worked out beforehand stands in a [Route]; one request is an [Exchange].
package pipeline

import (
	"context"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framing"
)

// Config is what options set, on an API, a group or a route.
type Config struct {
	// Table is that of the API which the options were given to.
	Table *Table

	Name, Doc  string
	Deprecated bool
	Status     int
	// MayHaveNoContent documents that a route with a result also answers 204.
	MayHaveNoContent bool
	// IsAutomatic marks an answer that is no part of the API, like those to HEAD and
	// OPTIONS. It is not listed, and yields to any route of its path.
	IsAutomatic bool
	// Header stands on every response, errors too.
	Header http.Header

	Request, Response Side
	DefaultType       string
	// OwnDefault is set where DefaultType was not inherited, and so must be offered.
	OwnDefault bool

	AllowUnknownFields bool
	Limits             Limits
	Envelope           envelope.Server
	EnvelopePolicy     capabilities.EnvelopePolicy
	Authenticate       func(context.Context, *http.Request) (caller any, err error)
	// ErrorMappers stand outermost first.
	ErrorMappers []func(error) error
	Logger       *slog.Logger
	// Middleware is of the router's own type, which this package does not name.
	Middleware []any
	Conditions []Condition
	Protocol   Protocol
}

// Side is the choice of media types for requests or for responses.
type Side struct {
	// Formats holds all that could be offered.
	Formats []framing.Format
	// Types narrows and orders them. Empty takes those that suit the route.
	Types []string
	// OwnTypes is set where Types was not inherited, and so must suit the route.
	OwnTypes bool
	// NeedsSequence is a descriptor's sequence flag.
	NeedsSequence bool
}

// Limits mirrors the public type, which documents it.
type Limits struct {
	BodyBytes, SequenceBytes, SealedBytes int64
	Depth, AcceptBytes                    int
	Stall                                 time.Duration
}

// Condition holds options for the routes that match.
type Condition struct {
	Matches func(capabilities.RouteTransportDescriptor) bool
	Apply   func(*Config)
}

// Protocol holds the points where another protocol departs from ours.
type Protocol struct {
	// SignificantParameters must match in Accept and Content-Type.
	SignificantParameters []string
	// AnswerInKind makes the request's type the default response type.
	AnswerInKind bool
	// DigestETag gives a single value that answers a GET the ETag of its bytes.
	DigestETag bool
	// CachesSequences lets proxies store a sequence that answers a GET. They are
	// not told to stop buffering, it has a Last-Modified, and if it fails it is
	// cut off after its error item, so that none takes it for a result.
	CachesSequences bool
	// Admit may refuse a request before its body is read.
	Admit func(*Exchange) error
	// RawIgnoresAccept sends a raw result also where Accept does not allow it.
	RawIgnoresAccept bool
	// Header stands on every response for the route's path, 405 and OPTIONS too.
	Header http.Header
	// Restate returns an error as the protocol has it, before it is logged and sent.
	Restate func(*apierror.Error) *apierror.Error
	// ErrorFormat chooses the format of an error. It is given the response's, with
	// no Codec where that is raw or none was selected.
	ErrorFormat func(selected framing.Format) framing.Format
	// ErrorBody returns the status and the value that report an error.
	ErrorBody func(*apierror.Error) (status int, body any)
	// ErrorItem returns an ordinary item to end a failed sequence with.
	ErrorItem func(*apierror.Error) any
}

// NewConfig returns the defaults.
func NewConfig(table *Table) Config {
	return Config{
		Table:    table,
		Request:  Side{Formats: formats.Default()},
		Response: Side{Formats: formats.Default()},
		Limits: Limits{
			BodyBytes: 2 << 20, SequenceBytes: 1 << 30, SealedBytes: 16 << 20,
			Depth: 64, AcceptBytes: 4 << 10, Stall: 30 * time.Second,
		},
	}
}

// AddCodec makes a codec's formats known to both sides.
func (c *Config) AddCodec(codec codecs.Codec) {
	c.Request.Formats = formats.With(c.Request.Formats, codec)
	c.Response.Formats = formats.With(c.Response.Formats, codec)
}

// SetHeader puts a header on every response.
func (c *Config) SetHeader(name, value string) {
	if c.Header = c.Header.Clone(); c.Header == nil {
		c.Header = http.Header{}
	}
	c.Header.Set(name, value)
}

// Inherit returns the config that a group or a route inside c starts from.
func (c *Config) Inherit() Config {
	inner := *c
	inner.Request.OwnTypes, inner.Response.OwnTypes, inner.OwnDefault = false, false, false
	inner.ErrorMappers = slices.Clip(c.ErrorMappers)
	inner.Middleware = slices.Clip(c.Middleware)
	inner.Conditions = slices.Clip(c.Conditions)
	return inner
}
