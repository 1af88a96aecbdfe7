// Package operation records what each route is. The admin page and OpenAPI read
// these records, and nothing of the code that serves a request.
package operation

import (
	"net/http"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/pathpattern"
	"github.com/cratewire/cratewire/internal/shape"
)

// Operation is the record of one route. Registration builds it, and nothing but
// its counters changes afterwards.
type Operation struct {
	Descriptor capabilities.RouteTransportDescriptor
	Path       pathpattern.Path
	Info

	// Input is nil for a plain handler, whose types are not known.
	Input *binding.Plan
	// Output is nil unless the result embeds framework.Response. Result then describes its Body.
	Output *binding.Output
	// Body and Result have an entry for each of the descriptor's request and response types.
	Body, Result []Content
	// NeedsBody says that a request without one is refused.
	NeedsBody bool
	// AllowsUnknownFields says that a body's keys which name no field are passed over.
	AllowsUnknownFields bool
	// Tags is nil unless the tags validate, required and default are applied.
	Tags Tags
	// HasResult is false where the handler returns no content.
	HasResult bool
	// MayTrimRows says that a request can choose which fields the result's rows have.
	MayTrimRows bool
	// AnswersRanges says that the result's type can seek.
	AnswersRanges bool
	// Status is that of a success, unless the handler sets another.
	Status int
	// Authenticates says that the route looks for a caller.
	Authenticates bool
	// TakesIdempotencyKey says that a request which repeats a key gets the first answer.
	TakesIdempotencyKey bool

	Offers   *negotiation.Offers
	Errors   errorbody.Encoding
	Counters *Counters
}

// Tags answers for the rules that are applied to an input.
type Tags interface {
	// AcceptsZero reports whether the zero value passes, with the defaults of its own
	// fields. A rule that looks at another field counts as passed.
	AcceptsZero(s *shape.Shape, rules ruletag.Rules) bool
}

// Info is what options say of a route for its readers.
type Info struct {
	// Name is empty unless an option gave one.
	Name       string
	Doc        string
	Deprecated bool
	// MayHaveNoContent says that a route with a result also answers 204.
	MayHaveNoContent bool
	// DeprecatedAt and SunsetAt are each zero, or sent in the headers Deprecation and Sunset.
	DeprecatedAt, SunsetAt time.Time
	// Timeout bounds the handler, unless it is zero.
	Timeout time.Duration
	// DefinedErrors are the route's own. No two have the same code.
	DefinedErrors []apierror.AnyDefinition
	Access        Access
	Publishing
}

// Access says who may call a route. The zero value lets anyone.
type Access struct {
	// NeedsCaller says that an anonymous request is 401.
	NeedsCaller bool
	// Scopes must all be the caller's, or the request is 403.
	Scopes []string
}

// Content is what a body holds in one media type.
type Content struct {
	// Format has no Codec for raw bytes.
	Format framing.Format
	// Shape is that of the value, or under a sequence type of each item. It is nil
	// for raw bytes, for no content and for a plain handler.
	Shape *shape.Shape
}

// StatusAllowsBody reports whether HTTP lets a response with this status have content.
func StatusAllowsBody(status int) bool {
	return status != http.StatusNoContent && status != http.StatusResetContent && status != http.StatusNotModified
}
