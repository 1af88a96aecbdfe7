// Package clientconfig holds what a client's options set, so that the packages of
// other protocols can make options too.
package clientconfig

import (
	"context"
	"net/http"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framing"
)

// Config is the settings of a client or of one call.
type Config struct {
	HTTPClient     *http.Client
	Header         http.Header
	ResponseHeader *http.Header
	// Formats is what the client can read and write, in the order of preference.
	// An option replaces the slice, and never changes its elements.
	Formats       []framing.Format
	RequestType   string
	Accept        []string
	Envelope      envelope.Client
	MaxValueBytes int64
	// Attempts counts the first one too. Below two, nothing is repeated.
	Attempts             int
	SendsIdempotencyKeys bool
	Protocol             Protocol
}

// Protocol holds the points where another protocol departs from ours.
type Protocol struct {
	// SignificantParameters must match in Accept and Content-Type.
	SignificantParameters []string
	// FollowsAdvertised makes the Accept header of every response choose the type
	// of all later requests. Otherwise only a 415 does, and only for its route.
	// A 415 that names no usable type then leads back to RequestType.
	FollowsAdvertised bool
	// RawRequestType, if set, is that of raw bodies, whatever RequestType is.
	RawRequestType string
	// AllowsEmptyPathValues sends an empty path parameter as an empty segment.
	AllowsEmptyPathValues bool
	// EscapesEndings keeps a path's value such as 7:cancel from reaching the route with that ending.
	EscapesEndings bool
	// IsSafe marks a call that only reads, whatever its method, and so may be repeated with no key.
	IsSafe bool
	// Token returns a call's credential, for a protocol whose routes each say
	// where it goes. The client itself does not call it.
	Token func(context.Context) (string, error)
	// DecodeError returns the error that a body with an error status reports, or
	// nil if the body is foreign. decode reads the body into a pointer.
	DecodeError func(status int, decode func(target any) error) error
}
