// Package rpc is the wire form of a schema with "transport rpc", for both ends: its
// errors, the inputs that stand for a query string, and batches.
package rpc

import (
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

// Error is the body of a response with an error status, and the error of a frame.
type Error struct {
	Code    string `json:"code" doc:"The kind of failure, for programs, such as not_found."`
	Message string `json:"message" doc:"The cause, for people."`
	// Details and Data are ours. CrateStack's clients pass over them.
	Details []apierror.Detail `json:"details,omitempty" doc:"The fields that are wrong."`
	Data    any               `json:"data,omitzero"`
}

// Errors is the [errorbody.Encoding] of RPC.
type Errors struct{}

// Format is never that of a sequence, which CrateStack's clients would not read.
func (Errors) Format(selected framing.Format) framing.Format {
	if selected.Codec == nil || !selected.IsSequence() {
		return selected
	}
	return framing.Formats(selected.Codec)[0]
}

// Response implements [errorbody.Encoding].
func (Errors) Response(reported *apierror.Error, _ error) errorbody.Response {
	return errorbody.Response{Error: reported, Status: reported.Status, Body: errorOf(reported)}
}

// DefinedCode returns the code that is sent for a defined error. OpenAPI knows RPC by this method.
func (Errors) DefinedCode(code apierror.Code) string { return strings.ToLower(string(code)) }

// AppendItem implements [errorbody.Encoding].
func (Errors) AppendItem(dst []byte, format framing.Format, reported *apierror.Error) ([]byte, error) {
	lowercase := *reported
	lowercase.Code = apierror.Code(Errors{}.DefinedCode(reported.Code))
	return errorbody.Standard{}.AppendItem(dst, format, &lowercase)
}

func errorOf(reported *apierror.Error) Error {
	body := Error{Code: errorbody.ItemOf(reported).Code, Message: reported.Message, Data: errorbody.DataOf(reported)}
	body.Details, _ = errorbody.Of(reported).Details.Get()
	if body.Data != nil {
		body.Code = Errors{}.DefinedCode(reported.Code)
	}
	return body
}

// DecodeError returns the error that a body reports, or nil if it is another server's. The
// error has the code that REST gives its status, unless it is of a defined kind.
func DecodeError(status int, decode func(target any) error) error {
	var body struct {
		Code    string `json:"code"`
		Message string `json:"message"`
	}
	if isOurs := decode(&body) == nil && body.Code != ""; !isOurs {
		return nil
	}
	reported := apierror.New(status, "%s", body.Message)
	var listed struct {
		Details []apierror.Detail `json:"details"`
	}
	if decode(&listed) == nil { // CrateStack leaves their form open.
		reported.Details = listed.Details
	}
	errorbody.AttachData(reported, decode)
	if reported.Data != nil {
		reported.Code = apierror.Code(body.Code)
	}
	return reported
}

// statusOf returns the status that a frame's error stands for, unless it names one.
func statusOf(code string) int {
	if status, found := errorbody.StatusOfItem(code); found {
		return status
	}
	return http.StatusInternalServerError
}
