// Package errorbody is the wire form of an [apierror.Error], for both ends.
package errorbody

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
)

const maxDetails = 20

// Body is the body of a response with an error status.
type Body struct {
	Code    apierror.Code `json:"code"`
	Message string        `json:"message"`
	// Details is always there, and null where there are none.
	Details codecs.Optional[[]apierror.Detail] `json:"details"`
}

// Of returns the body that reports err.
func Of(err *apierror.Error) Body {
	body := Body{err.Code, err.Message, codecs.Null[[]apierror.Detail]()}
	if len(err.Details) > 0 {
		body.Details = codecs.Some(err.Details[:min(len(err.Details), maxDetails)])
	}
	return body
}

// AsError returns the error that b reports, or nil where b was decoded from
// another kind of server's body.
func (b Body) AsError(status int) *apierror.Error {
	if b.Code == "" || b.Details.IsZero() {
		return nil
	}
	details, _ := b.Details.Get()
	return &apierror.Error{Status: status, Code: b.Code, Message: b.Message, Details: details}
}
