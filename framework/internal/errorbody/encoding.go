package errorbody

import (
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framing"
)

// Encoding is how a protocol puts errors on the wire.
type Encoding interface {
	// Format returns the format of an error. It is given the response's, which has
	// no Codec where that is raw or none was selected. A result with no Codec leaves
	// the choice between JSON and CBOR to the Accept header.
	Format(selected framing.Format) framing.Format
	// Response returns the answer for reported, which is what err means to a client.
	Response(reported *apierror.Error, err error) Response
	// AppendItem appends the item that ends a sequence which failed after its status.
	AppendItem(dst []byte, format framing.Format, reported *apierror.Error) ([]byte, error)
}

// Counting is an [Encoding] whose error item says how many items came before it.
type Counting interface {
	After(items int) Encoding
}

// Response is an error as a protocol sends it.
type Response struct {
	// Error is for the log and for middleware.
	Error *apierror.Error
	// Status may be that of a success. Such a response is marked as not to be stored.
	Status int
	Body   any
}

// Standard is the [Encoding] of Cratewire and CrateStack: a [Body], or a marked [Item].
type Standard struct {
	// Problems makes every JSON error a [Problem].
	Problems bool
}

// Format implements [Encoding].
func (Standard) Format(selected framing.Format) framing.Format { return selected }

// Response implements [Encoding].
func (Standard) Response(reported *apierror.Error, _ error) Response {
	response := Response{Error: reported, Status: reported.Status, Body: Of(reported)}
	if data := DataOf(reported); data != nil {
		response.Body = bodyWithData{Of(reported), data}
	}
	return response
}

// AppendItem implements [Encoding].
func (Standard) AppendItem(dst []byte, format framing.Format, reported *apierror.Error) ([]byte, error) {
	if data := DataOf(reported); data != nil {
		return format.AppendFailure(dst, itemWithData{Item{string(reported.Code), reported.Message}, reported.Status, data})
	}
	return format.AppendFailure(dst, ItemOf(reported))
}
