package glue

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

// ServerError is a Conjure error as a server sends it.
type ServerError struct {
	body conjureError
	safe []string
	// cause is for the log.
	cause error
}

// conjureError is the body of an error. Its tags are for OpenAPI.
type conjureError struct {
	Code       conjure.Code `json:"errorCode"`
	Name       string       `json:"errorName"`
	InstanceID uuid.UUID    `json:"errorInstanceId"`
	Parameters struct {
		encode func(*Encoder)
	} `json:"parameters"`
}

// Declare returns the ServerError of an error that the IR declares. Safe names the
// parameters that may be logged.
func Declare[T any](code conjure.Code, name string, parameters T, encode func(*Encoder, T), safe ...string) *ServerError {
	failure := &ServerError{body: conjureError{Code: code, Name: name}, safe: safe}
	failure.body.Parameters.encode = func(e *Encoder) { encode(e, parameters) }
	return failure
}

// declared is a generated error type.
type declared interface {
	error
	ConjureError() *ServerError
}

// Summary returns the name and the safe parameters.
func (f *ServerError) Summary() string {
	var parameters map[string]json.RawMessage
	e := Encoder{form: formJSON}
	f.body.Parameters.encode(&e)
	if e.err != nil || json.Unmarshal(e.dst, &parameters) != nil {
		return f.body.Name
	}
	summary := bytes.NewBufferString(f.body.Name)
	for _, name := range f.safe {
		if value, found := parameters[name]; found {
			fmt.Fprintf(summary, " %s=%s", name, value)
		}
	}
	return summary.String()
}

// Error is the line for the log, in which the instance ID can be looked up.
func (f *ServerError) Error() string {
	if f.cause == nil {
		return fmt.Sprintf("errorInstanceId %s: %s", f.body.InstanceID, f.body.Name)
	}
	return fmt.Sprintf("errorInstanceId %s: %v", f.body.InstanceID, f.cause)
}

func (f *ServerError) Unwrap() error { return f.cause }

func (b *conjureError) encode(e *Encoder) {
	o := e.Object()
	o.Key("errorCode").Text(string(b.Code))
	o.Key("errorName").Text(b.Name)
	o.Key("errorInstanceId").UUID(b.InstanceID)
	b.Parameters.encode(o.Key("parameters"))
	o.Close()
}

func general(err *conjure.Error) *ServerError {
	code := cmp.Or(err.Code, conjure.CodeInternal)
	failure := Declare(code, cmp.Or(err.Name, defaultName(code)), err.Parameters, (*Encoder).anyObject)
	failure.body.InstanceID = err.InstanceID
	return failure
}

// defaultName gives "Default:NotFound" for NOT_FOUND.
func defaultName(code conjure.Code) string {
	var name strings.Builder
	for word := range strings.FieldsFuncSeq(string(code), func(r rune) bool { return r == '_' }) {
		name.WriteString(word[:1] + strings.ToLower(word[1:]))
	}
	return "Default:" + name.String()
}

// mapError puts a Conjure error into the one type that the pipeline carries. It
// returns any other error as it is.
func mapError(err error) error {
	var failure *ServerError
	if _, isRemote := errors.AsType[*remoteError](err); isRemote {
		return err
	} else if own, ok := errors.AsType[declared](err); ok && !isNilPointer(own) {
		failure = own.ConjureError()
	} else if own, ok := errors.AsType[*conjure.Error](err); ok && own != nil {
		failure = general(own)
	} else {
		return err
	}
	trial := Encoder{form: formJSON}
	failure.body.Parameters.encode(&trial)
	if trial.err != nil {
		return apierror.Internal(fmt.Errorf("encoding the parameters of %s: %w", failure.body.Name, trial.err))
	}
	failure.cause = err
	return &apierror.Error{Status: failure.body.Code.Status(), Code: apierror.Code(failure.body.Code), Message: failure.body.Name, Cause: failure}
}

func isNilPointer(err error) bool {
	value := reflect.ValueOf(err)
	return value.Kind() == reflect.Pointer && value.IsNil()
}

// errorEncoding sends errors as Conjure does. It has no sequences to end.
type errorEncoding struct{ errorbody.Standard }

// Format falls back on what every Conjure client reads.
func (errorEncoding) Format(selected framing.Format) framing.Format {
	if selected.Codec != nil {
		return selected
	}
	return formats([]string{conjure.MediaTypeBareJSON}, Value{}, Value{})[0]
}

// Response gives an error Conjure's status, and an instance ID that the log shows too.
func (errorEncoding) Response(reported *apierror.Error, _ error) errorbody.Response {
	restated := *reported
	failure, ok := reported.Cause.(*ServerError) //nolint:errorlint // Only what mapError made.
	if !ok {
		code := codeFor(reported.Status)
		failure = withMessage(code, reported)
		restated.Code = apierror.Code(code)
		if code != conjure.CodeCustomClient && code != conjure.CodeCustomServer {
			restated.Status = code.Status()
		}
	}
	if failure.body.InstanceID == uuid.Nil {
		failure.body.InstanceID = uuid.New()
	}
	if failure.cause != nil {
		restated.Cause = failure
	}
	return errorbody.Response{Error: &restated, Status: restated.Status, Body: failure.body}
}

func withMessage(code conjure.Code, err *apierror.Error) *ServerError {
	parameters := map[string]any{"message": err.Message}
	if len(err.Details) > 0 {
		parameters["field"] = err.Details[0].Field
	}
	failure := general(&conjure.Error{Code: code, Parameters: parameters})
	failure.cause = err.Cause
	return failure
}

// codeFor returns a custom code for a status that Conjure has none for. That
// status is kept, because proxies and clients act on 405, 429 and 503.
func codeFor(status int) conjure.Code {
	switch status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		return conjure.CodeInvalidArgument
	case http.StatusUnauthorized, http.StatusForbidden:
		return conjure.CodePermissionDenied
	case http.StatusNotFound:
		return conjure.CodeNotFound
	case http.StatusConflict:
		return conjure.CodeConflict
	case http.StatusPreconditionFailed:
		return conjure.CodeFailedPrecondition
	case http.StatusRequestEntityTooLarge:
		return conjure.CodeRequestEntityTooLarge
	case http.StatusNotAcceptable, http.StatusUnsupportedMediaType:
		return conjure.CodeUnsupported
	case http.StatusInternalServerError:
		return conjure.CodeInternal
	case http.StatusGatewayTimeout:
		return conjure.CodeTimeout
	}
	if status < http.StatusInternalServerError {
		return conjure.CodeCustomClient
	}
	return conjure.CodeCustomServer
}
