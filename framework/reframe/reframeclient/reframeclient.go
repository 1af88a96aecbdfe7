// Package reframeclient calls Reframe over HTTP, version 2. It does not import Echo.
//
// Package reframe, which serves the protocol, has the same client for programs that do
// both. docs/reference/reframe.md describes the wire.
package reframeclient

import (
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
)

// The media types of messages.
const (
	MediaTypeCBOR = rpc.MediaTypeCBOR
	MediaTypeJSON = rpc.MediaTypeJSON
)

// Method describes a method. A server takes it as reframe.Method[Request, Response](m).
//
// Request and Response
// are the values under a message's one key, and are written as package
// codecs/dag says. Unknown fields are ignored.
type Method[Request, Response any] struct {
	// Name is as in "FindProviders", whose messages have the keys
	// FindProvidersRequest and FindProvidersResponse.
	Name string
	// Cachable says that the method changes nothing, so that GET can call it.
	Cachable bool
}

// Error is an application error, as a client receives it: the call went through,
// and the method failed.
type Error struct {
	// Code is that of the handler's apierror. Other implementations send none.
	Code    apierror.Code
	Message string
}

// Error returns the code, if there is one, and the message.
func (e *Error) Error() string {
	if e.Code == "" {
		return e.Message
	}
	return string(e.Code) + ": " + e.Message
}
