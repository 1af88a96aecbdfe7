// Package apierror has the errors that a handler returns to its client, and that package
// client returns to its caller. Both are an [*Error], with an HTTP status, a code and a
// message.
//
// Make one with [NotFound], [Invalid] and the like, or with [New] for any status. [Define]
// declares an error with a code and data of its own. To read one, use [errors.As], or
// compare its code with [CodeOf].
package apierror

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// Error is a failure that the caller of an API is meant to see. Any other
// error that a handler returns is logged and answered as [Internal].
type Error struct {
	// Status is the HTTP status, from 400 to 599.
	Status  int
	Code    Code
	Message string
	// Details names the invalid fields, and may be empty. A server sends the first 20.
	Details []Detail
	// Cause is logged and never sent.
	Cause error
	// Data is nil unless the error is of a kind from [Define]. Read it with [Definition.As].
	Data any `json:",omitempty"`
}

// Detail says what is wrong with one field of a request.
type Detail struct {
	// Field is a path such as "lines[2].quantity", or "" for the whole request.
	Field string `json:"field"`
	// Message reads on from the field's name: "must not be empty".
	Message string `json:"message"`
}

// Error returns the code, the message and any cause.
func (e *Error) Error() string {
	if e == nil {
		return "a nil *apierror.Error"
	}
	if e.Cause == nil {
		return string(e.Code) + ": " + e.Message
	}
	return string(e.Code) + ": " + e.Message + ": " + e.Cause.Error()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error {
	if e == nil { // As when a handler returns a nil *Error as its error.
		return nil
	}
	return e.Cause
}

// WithCause returns a copy of e that carries cause to the log.
func (e *Error) WithCause(cause error) *Error {
	withCause := *e
	withCause.Cause = cause
	return &withCause
}

// CodeOf returns the code of the first [Error] in err's chain, or "".
func CodeOf(err error) Code {
	if apiErr, ok := errors.AsType[*Error](err); ok && apiErr != nil {
		return apiErr.Code
	}
	return ""
}

// New returns an error with any status, and the code that belongs to it. The caller
// sees the whole message, so an error given for %w is both shown and the Cause; to
// hide one, use [Error.WithCause].
func New(status int, format string, args ...any) *Error {
	formatted := fmt.Errorf(format, args...)
	return &Error{Status: status, Code: codeForStatus(status), Message: formatted.Error(), Cause: errors.Unwrap(formatted)}
}

// BadRequest returns a 400 error.
func BadRequest(format string, args ...any) *Error {
	return New(http.StatusBadRequest, format, args...)
}

// Unauthorized returns a 401 error: the caller's credentials are not good.
func Unauthorized(format string, args ...any) *Error {
	return New(http.StatusUnauthorized, format, args...)
}

// Forbidden returns a 403 error: the caller may not do this.
func Forbidden(format string, args ...any) *Error {
	return New(http.StatusForbidden, format, args...)
}

// NotFound returns a 404 error.
func NotFound(format string, args ...any) *Error {
	return New(http.StatusNotFound, format, args...)
}

// Conflict returns a 409 error.
func Conflict(format string, args ...any) *Error {
	return New(http.StatusConflict, format, args...)
}

// PreconditionFailed returns a 412 error.
func PreconditionFailed(format string, args ...any) *Error {
	return New(http.StatusPreconditionFailed, format, args...)
}

// Unavailable returns a 503 error: the same request may work later.
func Unavailable(format string, args ...any) *Error {
	return New(http.StatusServiceUnavailable, format, args...)
}

// Internal returns a 500 error with a fixed message, so that nothing of cause
// reaches the caller.
func Internal(cause error) *Error {
	return &Error{Status: http.StatusInternalServerError, Code: CodeInternal, Message: "internal error", Cause: cause}
}

// Invalid returns a 422 error that lists the invalid fields. Its message repeats the first
// of them. Several of these in one [errors.Join] are sent as one error with all their
// details.
func Invalid(details ...Detail) *Error {
	err := New(http.StatusUnprocessableEntity, "the request is not valid")
	if len(details) == 0 {
		return err
	}
	err.Details = details
	err.Message = details[0].String()
	if more := len(details) - 1; more > 0 {
		err.Message += fmt.Sprintf(" (and %d more)", more)
	}
	return err
}

// String returns the detail as a sentence: "field 'sku' must not be empty".
func (d Detail) String() string {
	switch {
	case d.Field == "":
		return d.Message
	case strings.HasPrefix(d.Field, "["):
		return "item " + d.Field + " " + d.Message
	default:
		return "field '" + d.Field + "' " + d.Message
	}
}
