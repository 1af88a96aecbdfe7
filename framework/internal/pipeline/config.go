package pipeline

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

// Config is what options set, on an API, a group or a route.
type Config struct {
	operation.Info
	Status int
	// IsAutomatic marks an answer that is no part of the API, like those to HEAD and
	// OPTIONS. It is not listed, and yields to any route of its path.
	IsAutomatic bool
	// Header is sent with every response, errors too.
	Header http.Header

	Request, Response Side
	DefaultType       string
	// OwnDefault is set where DefaultType was not inherited, and so must be offered.
	OwnDefault bool

	AllowUnknownFields bool
	Validation         Validation
	Limits             Limits
	Envelope           envelope.Server
	EnvelopePolicy     capabilities.EnvelopePolicy
	Authenticate       func(context.Context, *http.Request) (caller any, err error)
	// AuthenticatorSource is equal for two routes that have Authenticate from the same option.
	AuthenticatorSource any
	// ScopesOf is nil where Authenticate's callers have no scopes.
	ScopesOf func(caller any) []string
	// Authorize may refuse a caller before the body is read.
	Authorize Step
	// Idempotency may answer a request that was answered before.
	Idempotency Step
	// Interceptors and ErrorMappers are listed outermost first.
	Interceptors []Interceptor
	ErrorMappers []func(error) error
	Logger       *slog.Logger
	Middleware   []Middleware
	Conditions   []Condition
	Protocol     Protocol
}

// Middleware is one of the router's.
type Middleware struct {
	// Wrap is of the router's own type, which this package does not name.
	Wrap any
	// Source is equal for two routes that have it from the same option.
	Source any
}

// Limits mirrors the public type, which documents it.
type Limits struct {
	BodyBytes, SequenceBytes, SealedBytes int64
	Depth, AcceptBytes                    int
	Stall                                 time.Duration
	// DecodedBytes is zero where it follows BodyBytes.
	DecodedBytes   int64
	MultipartBytes int64
	MultipartParts int
}

func (l *Limits) decodedBytes() int64 {
	const perBodyByte = 16
	return cmp.Or(l.DecodedBytes, perBodyByte*min(l.BodyBytes, math.MaxInt64/perBodyByte))
}

// Condition holds options for the routes that match.
type Condition struct {
	Matches func(capabilities.RouteTransportDescriptor) bool
	Apply   func(*Config)
}

// Protocol is the parts that another protocol replaces. Start from [DefaultProtocol].
type Protocol struct {
	// SignificantParameters must match in Accept and Content-Type.
	SignificantParameters []string
	// Header is sent with every response for the route's path, 405 and OPTIONS too.
	Header       http.Header
	ResponseRule negotiation.Rule
	Errors       errorbody.Encoding
	Caching      Caching
	// BeforeBody and BeforeHandler are steps of the protocol's own: see [Route.chain].
	BeforeBody, BeforeHandler Step
}

// DefaultProtocol returns Cratewire's own.
func DefaultProtocol() Protocol {
	return Protocol{ResponseRule: negotiation.ByAccept, Errors: errorbody.Standard{}}
}

func defaultConfig() Config {
	return Config{
		Request:    Side{Formats: formats.Default()},
		Response:   Side{Formats: formats.Default()},
		Protocol:   DefaultProtocol(),
		Validation: byMethods{},
		Limits: Limits{
			BodyBytes:      2 << 20,
			SequenceBytes:  1 << 30,
			SealedBytes:    16 << 20,
			MultipartBytes: 64 << 20,
			MultipartParts: 1000,
			Depth:          64,
			AcceptBytes:    4 << 10,
			Stall:          30 * time.Second,
		},
	}
}

// Declare takes a name, types and an envelope policy from a descriptor, wherever that sets them.
func (c *Config) Declare(descriptor capabilities.RouteTransportDescriptor) {
	declared := descriptor.Capabilities
	if len(declared.RequestTypes) > 0 {
		c.Request.List(declared.RequestTypes)
	}
	if len(declared.ResponseTypes) > 0 {
		c.Response.List(declared.ResponseTypes)
	}
	if declared.DefaultResponseType != "" {
		c.DefaultType = declared.DefaultResponseType
		// One that holds in the descriptor yields to a later, narrower list.
		c.OwnDefault = !slices.Contains(declared.ResponseTypes, c.DefaultType)
	}
	c.Request.NeedsSequence = declared.SupportsSequenceRequest
	c.Response.NeedsSequence = declared.SupportsSequenceResponse
	c.Name = cmp.Or(descriptor.Name, c.Name)
	c.EnvelopePolicy = cmp.Or(declared.Envelope, c.EnvelopePolicy)
}

// AddCodec makes a codec's formats known to both sides.
func (c *Config) AddCodec(codec codecs.Codec) {
	c.Request.Formats = formats.With(c.Request.Formats, codec)
	c.Response.Formats = formats.With(c.Response.Formats, codec)
}

// SetHeader puts a header on every response.
func (c *Config) SetHeader(name, value string) {
	c.Header = c.Header.Clone()
	if c.Header == nil {
		c.Header = http.Header{}
	}
	c.Header.Set(name, value)
}

// Configure returns the config of a group or a route inside c, with its own options.
func Configure[Option ~func(*Config)](c Config, options []Option) Config {
	c.Request.OwnTypes = false
	c.Response.OwnTypes = false
	c.OwnDefault = false
	c.ErrorMappers = slices.Clip(c.ErrorMappers)
	c.Middleware = slices.Clip(c.Middleware)
	c.Conditions = slices.Clip(c.Conditions)
	for _, option := range options {
		option(&c)
	}
	return c
}

// Finally applies a change after every option, also after those of framework.When.
func (c *Config) Finally(change func(*Config)) {
	always := func(capabilities.RouteTransportDescriptor) bool { return true }
	c.Conditions = append(c.Conditions, Condition{Matches: always, Apply: change})
}

func (c *Config) decodeOptions() codecs.DecodeOptions {
	return codecs.DecodeOptions{
		MaxDepth:           c.Limits.Depth,
		MaxDecodedBytes:    c.Limits.decodedBytes(),
		AllowUnknownFields: c.AllowUnknownFields,
		ApplyTags:          c.Validation.AppliesTags(),
	}
}
