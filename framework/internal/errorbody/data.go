package errorbody

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
)

// receivedData is the Data of an error that a client has read. Only the definition knows its
// type, so it is decoded when that asks.
type receivedData struct{ decodeBody func(target any) error }

// DecodeBody is what [apierror.Definition.As] calls.
func (d *receivedData) DecodeBody(target any) error { return d.decodeBody(target) }

// AttachData gives err the member "data" of the body or the item that it was decoded from, if
// there is one. decodeBody must stay usable.
func AttachData(err *apierror.Error, decodeBody func(target any) error) {
	var body struct {
		Data codecs.Optional[any] `json:"data"`
	}
	// Data that has no free form may still suit its own type.
	if decodeBody(&body) != nil || !body.Data.IsZero() {
		err.Data = &receivedData{decodeBody}
	}
}

// DataOf returns the data to send, or nil. That of another service's error is passed on in free form.
func DataOf(err *apierror.Error) any {
	received, ok := err.Data.(*receivedData)
	if !ok {
		return err.Data
	}
	var body struct {
		Data any `json:"data"`
	}
	if received.decodeBody(&body) != nil {
		return nil
	}
	return &body.Data
}

// These are the forms of an error from [apierror.Define].
type (
	bodyWithData struct {
		Body
		Data any `json:"data"`
	}
	problemWithData struct {
		Problem
		Data any `json:"data"`
	}
	itemWithData struct {
		Item
		Status int `json:"status"`
		Data   any `json:"data"`
	}
)
