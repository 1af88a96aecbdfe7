// Package envelope defines how an encoded body is wrapped, for example in a signature. To
// sign calls, use package cose, which implements it. For a format of your own, implement
// [Server] for framework.WithEnvelope and [Client] for client.WithEnvelope. An envelope
// sees bytes and headers, never a decoded value.
package envelope

import (
	"context"
	"errors"
	"net/http"
)

// Header carries the envelope of a message that may have no body: a GET, HEAD
// or DELETE request, a 204, 205 or 304 response, or any response to HEAD. A message
// is enveloped if it has this header or the envelope's media type.
const Header = "Cratewire-Envelope"

// ErrUnavailable says that a request could not be checked just now. An error from
// [Server.Open] that wraps it is answered 503.
var ErrUnavailable = errors.New("envelope: cannot check requests just now")

// Server opens requests and seals their responses. It must be safe for
// concurrent use.
type Server interface {
	// MediaType returns the outer Content-Type of an enveloped body.
	MediaType() string
	// Open verifies an enveloped request. Any error but [ErrUnavailable] is
	// logged and answered with the same unsealed 401.
	Open(ctx context.Context, request *Request) (*Opened, error)
	// Seal wraps the response to an opened request in place: it replaces Body
	// and Content-Type, or sets [Header] where the response is Bodiless.
	Seal(ctx context.Context, opened *Opened, response *Response) error
}

// Client seals requests and opens their responses. It must be safe for
// concurrent use.
type Client interface {
	// MediaType returns the outer Content-Type of an enveloped body.
	MediaType() string
	// Seal wraps a request in place: it replaces Body and Content-Type, or sets
	// [Header] where Body is empty, and may add to Accept. The binding ties the
	// response to this request.
	Seal(ctx context.Context, request *Request) (binding []byte, err error)
	// Open verifies an enveloped response and unwraps it in place, restoring the
	// inner Body and Content-Type.
	Open(ctx context.Context, binding []byte, response *Response) error
}

// Request is a request as an envelope sees it.
type Request struct {
	Method string
	// Path and Query are as sent, still percent-encoded; Query has no "?".
	Path, Query string
	Header      http.Header
	// InputHeaders names, in canonical form, the headers that the route reads as
	// input (on a server) or that the caller set (on a client).
	InputHeaders []string
	Body         []byte
}

// Opened is the verified content of a request.
type Opened struct {
	// ContentType is the inner media type, or "" where the request named none.
	ContentType string
	Body        []byte
	// Signer names who sealed the request.
	Signer string
	// Binding is the envelope's own: what Seal needs to tie the response to
	// this request.
	Binding []byte
}

// Response is a response as an envelope sees it.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
	// Bodiless is set where HTTP allows no body: 204, 205, 304 or an answer to HEAD.
	Bodiless bool
}
