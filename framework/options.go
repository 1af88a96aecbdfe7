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

// Option configures routes. Every option can be given to [New], to [API.Group] or to one
// route. The innermost wins, and a later one wins over an earlier one. Middleware,
// interceptors, error mappers, listed errors and scopes add up instead.
type Option func(*pipeline.Config)

// When applies options only to the routes for which matches returns true, after all their
// other options. Use it to configure some of the routes that generated code registers in
// one call.
func When(matches func(capabilities.RouteTransportDescriptor) bool, options ...Option) Option {
	return func(c *pipeline.Config) {
		c.Conditions = append(c.Conditions, pipeline.Condition{Matches: matches, Apply: func(c *pipeline.Config) {
			for _, option := range options {
				option(c)
			}
		}})
	}
}

// WithName names a route in the registry and in logs. The default is its method and path.
//
// The name is also the route's operationId in OpenAPI, where the default is like
// getProductsById. The same name under /v1 and /v2 gives getOrderV1 and getOrderV2.
func WithName(name string) Option {
	return func(c *pipeline.Config) { c.Name = name }
}

// WithDoc describes a route in the OpenAPI document and on the admin page. By default it
// has no description.
func WithDoc(text string) Option {
	return func(c *pipeline.Config) { c.Doc = text }
}

// WithStatus sets the status of a success. The default is 200, or 204 where there
// is no result.
func WithStatus(status int) Option {
	return func(c *pipeline.Config) { c.Status = status }
}

// WithRequestTypes lists the media types that a request's body may have. Any other is
// answered 415. The default is CBOR, JSON and the types of [WithCodec], with cbor-seq and
// NDJSON where the body is a sequence.
//
// A type that ends in +json or +cbor, such as application/merge-patch+json, needs no codec
// of its own. A route ignores the types of its group that do not suit it.
func WithRequestTypes(mediaTypes ...string) Option {
	return func(c *pipeline.Config) { c.Request.List(mediaTypes) }
}

// WithResponseTypes lists the media types that a route can answer in. Where a client likes
// several equally, the earlier one wins. A request that accepts none is answered 406. The
// default is CBOR, JSON and the types of [WithCodec], with cbor-seq and NDJSON for
// [HandleSeq]. A route that returns a slice may list those two as well.
func WithResponseTypes(mediaTypes ...string) Option {
	return func(c *pipeline.Config) { c.Response.List(mediaTypes) }
}

// WithEventStream makes each route that answers with a sequence also offer server-sent
// events (text/event-stream), for a browser's EventSource. By default none does. Only a
// request whose Accept header names that type gets it.
//
// Each item is one event, whose data is the item's JSON. Two methods of the item are
// optional:
//   - EventID() string gives the event its id, which a browser sends back in the header
//     Last-Event-ID when it reconnects.
//   - EventName() string gives the event its name. The name "error" is reserved for a
//     failure, so an item with that name is sent without one.
//
// A control character in an id or a name becomes U+FFFD, so that no item can start another
// line or event.
func WithEventStream() Option {
	return func(c *pipeline.Config) { c.Response.Events = true }
}

// WithDefaultResponseType chooses the media type for a request that has no Accept header,
// or accepts anything. The default is the route's first response type, which is CBOR unless
// [WithResponseTypes] says otherwise. A route that does not offer its group's choice keeps
// that default.
func WithDefaultResponseType(mediaType string) Option {
	return func(c *pipeline.Config) {
		c.DefaultType = mediaType
		c.OwnDefault = true
	}
}

// WithDescriptor takes a route's name, media types and envelope policy from a descriptor.
// What the descriptor leaves zero is not changed.
func WithDescriptor(descriptor capabilities.RouteTransportDescriptor) Option {
	return func(c *pipeline.Config) { c.Declare(descriptor) }
}

// WithCodec adds a format after CBOR and JSON, or replaces the codec that has the same
// media type. In an added format a sequence is one list, which is built in memory.
func WithCodec(codec codecs.Codec) Option {
	return func(c *pipeline.Config) { c.AddCodec(codec) }
}

// WithUnknownFieldsAllowed says whether to ignore the keys of a body that its Go type has
// no field for. By default they are answered 400, so that a typing mistake in a key loses
// no data.
func WithUnknownFieldsAllowed(allowed bool) Option {
	return func(c *pipeline.Config) { c.AllowUnknownFields = allowed }
}

// Limits bounds what one request may cost. Give it to [WithLimits]. A zero field keeps the
// limit that the route inherits, or else the default.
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

// WithEnvelope lets routes take signed requests, and signs the responses to them. Package
// envelope/cose makes such a server. By default there is none, and a request in an envelope
// is answered 415.
func WithEnvelope(server envelope.Server) Option {
	return func(c *pipeline.Config) { c.Envelope = server }
}

// WithEnvelopePolicy says whether a route's requests must, may or must not come in the
// envelope of [WithEnvelope]. The default is that they may, if there is an envelope.
func WithEnvelopePolicy(policy capabilities.EnvelopePolicy) Option {
	return func(c *pipeline.Config) { c.EnvelopePolicy = policy }
}

// WithProblemDetails sends JSON errors as application/problem+json (RFC 9457), with code
// and details as extensions. By default only a request whose Accept header names that type
// gets it.
//
// It also covers an error that comes before an NDJSON or event stream has begun. It does
// not change CBOR errors, the item that ends a failed sequence, or the errors of Conjure,
// Reframe and RPC routes. Package client reads both forms into the same apierror.
func WithProblemDetails() Option {
	return func(c *pipeline.Config) {
		if _, isStandard := c.Protocol.Errors.(errorbody.Standard); isStandard {
			c.Protocol.Errors = errorbody.Standard{Problems: true}
		}
	}
}

// WithErrorMapper turns a service's own errors into those of package apierror, in one
// place. mapError is called with each error that is not an apierror yet. It returns an
// apierror, or else nil or the same error to leave it to the next mapper. Mappers add up,
// and the innermost runs first. An error that none of them maps is answered 500.
func WithErrorMapper(mapError func(error) error) Option {
	return func(c *pipeline.Config) { c.ErrorMappers = append(c.ErrorMappers, mapError) }
}

// WithLogger sets the logger for what clients are not told: the cause of a 500, a panic, or
// the failure of a stream. Each is logged with the request's context. The default is
// [slog.Default].
func WithLogger(logger *slog.Logger) Option {
	return func(c *pipeline.Config) { c.Logger = logger }
}
