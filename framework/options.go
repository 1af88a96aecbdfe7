package framework

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// Option configures an API, a group or a route. An inner one wins over an outer
// one, and a later one over an earlier one.
type Option func(*pipeline.Config)

// When applies options, after all others, to the routes that match. It picks
// routes out of a set that is registered at once, as generated ones are.
func When(matches func(capabilities.RouteTransportDescriptor) bool, options ...Option) Option {
	return func(c *pipeline.Config) {
		c.Conditions = append(c.Conditions, pipeline.Condition{Matches: matches, Apply: func(c *pipeline.Config) {
			for _, option := range options {
				option(c)
			}
		}})
	}
}

// WithName names a route in the registry and in logs. The default is its method
// and path.
func WithName(name string) Option {
	return func(c *pipeline.Config) { c.Name = name }
}

// WithDoc describes a route in the OpenAPI document.
func WithDoc(text string) Option {
	return func(c *pipeline.Config) { c.Doc = text }
}

// WithStatus sets the status of a success. The default is 200, or 204 where there
// is no result.
func WithStatus(status int) Option {
	return func(c *pipeline.Config) { c.Status = status }
}

// WithRequestTypes lists the media types that a body may have. The default is
// those of all codecs, with cbor-seq and NDJSON where the body is a sequence.
// A route passes over inherited types that do not suit it.
func WithRequestTypes(mediaTypes ...string) Option {
	return func(c *pipeline.Config) { c.Request.List(mediaTypes) }
}

// WithResponseTypes is [WithRequestTypes] for responses, in the order that
// settles ties. A route that returns a slice can list sequence types.
func WithResponseTypes(mediaTypes ...string) Option {
	return func(c *pipeline.Config) { c.Response.List(mediaTypes) }
}

// WithEventStream also offers text/event-stream, for a browser's EventSource, on each route
// that answers with a sequence. By default none does, and a wildcard never selects it.
//
// Each item is one event whose data is its JSON. An item with the method EventID() string
// gives the event its id, which a browser sends back in Last-Event-ID when it reconnects.
// One with EventName() string gives it its name; "error" is kept for a failure.
func WithEventStream() Option {
	return func(c *pipeline.Config) { c.Response.Events = true }
}

// WithDefaultResponseType chooses the type for a request that states no
// preference. The default, also where an inherited one is not offered, is the
// route's first: CBOR, unless its types say otherwise.
func WithDefaultResponseType(mediaType string) Option {
	return func(c *pipeline.Config) {
		c.DefaultType = mediaType
		c.OwnDefault = true
	}
}

// WithDescriptor takes a route's name, types and envelope policy from a
// descriptor, wherever that sets them.
func WithDescriptor(descriptor capabilities.RouteTransportDescriptor) Option {
	return func(c *pipeline.Config) { c.Declare(descriptor) }
}

// WithCodec adds a format after CBOR and JSON, or replaces the codec of the same
// media type. Such a format holds a sequence as one list, built in memory.
func WithCodec(codec codecs.Codec) Option {
	return func(c *pipeline.Config) { c.AddCodec(codec) }
}

// WithUnknownFieldsAllowed says whether to ignore keys in a body that its type
// lacks. By default they are refused, so that a misspelt key loses no data.
func WithUnknownFieldsAllowed(allowed bool) Option {
	return func(c *pipeline.Config) { c.AllowUnknownFields = allowed }
}

// Limits bounds what a request may cost. A zero field keeps the value in force.
type Limits struct {
	// BodyBytes bounds a body, or one item of a request sequence, after
	// inflating. The default is 2 MiB; past it, 413.
	BodyBytes int64
	// DecodedBytes bounds the memory that a body or an item takes once decoded.
	// The default is 16 times the route's BodyBytes; past it, 413. What a type's
	// own unmarshal method or a codec of your own allocates is not counted.
	DecodedBytes int64
	// SequenceBytes bounds a whole request sequence, or a raw body. The default
	// is 1 GiB; past it, 413.
	SequenceBytes int64
	// SealedBytes bounds a sequence or raw bytes in an envelope, which are held
	// in memory, in either direction. The default is 16 MiB; past it, 413.
	SealedBytes int64
	// Depth bounds the nesting of a value. The default is 64; past it, 400.
	Depth int
	// AcceptBytes bounds the Accept header. The default is 4 KiB; past it, 400.
	AcceptBytes int
	// Stall bounds the time with no progress in reading a body or writing a
	// stream. The default is 30 s; past it, the connection is closed.
	Stall time.Duration
	// MultipartBytes bounds a multipart form, of which all but the files is also held to
	// BodyBytes. The default is 64 MiB; past it, 413.
	MultipartBytes int64
	// MultipartParts bounds the number of its fields and files. The default is 1,000;
	// past it, 413.
	MultipartParts int
}

// WithLimits changes the limits that are not zero. It panics on a negative one.
func WithLimits(limits Limits) Option {
	if min(limits.BodyBytes, limits.DecodedBytes, limits.SequenceBytes, limits.SealedBytes, int64(limits.Depth), int64(limits.AcceptBytes), int64(limits.Stall),
		limits.MultipartBytes, int64(limits.MultipartParts)) < 0 {
		panic(fmt.Sprintf("framework: a limit is negative in %+v: for no limit to speak of, give a large one", limits))
	}
	// This leaves room to add to a limit, and fits a 32-bit int where one is needed.
	const maxBytes, maxHeldBytes = 1 << 60, int64(^uint(0) >> 2)
	return func(c *pipeline.Config) {
		c.Limits = pipeline.Limits{
			BodyBytes:      cmp.Or(min(limits.BodyBytes, maxHeldBytes), c.Limits.BodyBytes),
			DecodedBytes:   cmp.Or(min(limits.DecodedBytes, maxBytes), c.Limits.DecodedBytes),
			SequenceBytes:  cmp.Or(min(limits.SequenceBytes, maxBytes), c.Limits.SequenceBytes),
			SealedBytes:    cmp.Or(min(limits.SealedBytes, maxHeldBytes), c.Limits.SealedBytes),
			Depth:          cmp.Or(limits.Depth, c.Limits.Depth),
			AcceptBytes:    cmp.Or(limits.AcceptBytes, c.Limits.AcceptBytes),
			Stall:          cmp.Or(limits.Stall, c.Limits.Stall),
			MultipartBytes: cmp.Or(min(limits.MultipartBytes, maxBytes), c.Limits.MultipartBytes),
			MultipartParts: cmp.Or(limits.MultipartParts, c.Limits.MultipartParts),
		}
	}
}

// WithEnvelope opens enveloped requests and seals their responses. By default
// there is no envelope, and an enveloped request is 415.
func WithEnvelope(server envelope.Server) Option {
	return func(c *pipeline.Config) { c.Envelope = server }
}

// WithEnvelopePolicy says whether requests come in the envelope. The default is
// optional, which acts as forbidden where there is no envelope.
func WithEnvelopePolicy(policy capabilities.EnvelopePolicy) Option {
	return func(c *pipeline.Config) { c.EnvelopePolicy = policy }
}

// WithProblemDetails sends JSON errors as application/problem+json (RFC 9457), with code
// and details as extensions. By default only a request whose Accept header names that type
// gets it. CBOR errors, the item that ends a failed sequence, and the errors of other
// protocols stay as they are.
func WithProblemDetails() Option {
	return func(c *pipeline.Config) {
		if _, isStandard := c.Protocol.Errors.(errorbody.Standard); isStandard {
			c.Protocol.Errors = errorbody.Standard{Problems: true}
		}
	}
}

// WithErrorMapper turns a service's own errors into apierrors in one place. It is
// given those that are none yet, inner mappers first, and returns nil or the same
// error to pass.
func WithErrorMapper(mapError func(error) error) Option {
	return func(c *pipeline.Config) { c.ErrorMappers = append(c.ErrorMappers, mapError) }
}

// WithLogger takes the causes of failures, which clients never see. The default
// is [slog.Default].
func WithLogger(logger *slog.Logger) Option {
	return func(c *pipeline.Config) { c.Logger = logger }
}
