package glue

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/conjure"
)

// Failure is a Conjure error as a server sends it.
type Failure struct {
	code       conjure.Code
	name       string
	instanceID uuid.UUID
	parameters func(*Encoder)
	safe       []string
	// cause is for the log.
	cause error
}

// Declare returns the Failure of an error that the IR declares. Safe names the
// parameters that may be logged.
func Declare[T any](code conjure.Code, name string, parameters T, encode func(*Encoder, T), safe ...string) *Failure {
	return &Failure{code: code, name: name, parameters: func(e *Encoder) { encode(e, parameters) }, safe: safe}
}

// declared is a generated error type.
type declared interface {
	error
	ConjureFailure() *Failure
}

// Summary returns the name and the safe parameters.
func (f *Failure) Summary() string {
	var parameters map[string]json.RawMessage
	e := Encoder{form: formJSON}
	if f.parameters(&e); e.err != nil || json.Unmarshal(e.dst, &parameters) != nil {
		return f.name
	}
	summary := bytes.NewBufferString(f.name)
	for _, name := range f.safe {
		if value, found := parameters[name]; found {
			fmt.Fprintf(summary, " %s=%s", name, value)
		}
	}
	return summary.String()
}

// Error is the line for the log, in which the instance ID can be looked up.
func (f *Failure) Error() string {
	if f.cause == nil {
		return fmt.Sprintf("errorInstanceId %s: %s", f.instanceID, f.name)
	}
	return fmt.Sprintf("errorInstanceId %s: %v", f.instanceID, f.cause)
}

func (f *Failure) Unwrap() error { return f.cause }

func (f *Failure) encode(e *Encoder) {
	o := e.Object()
	o.Key("errorCode").Text(string(f.code))
	o.Key("errorName").Text(f.name)
	o.Key("errorInstanceId").UUID(f.instanceID)
	f.parameters(o.Key("parameters"))
	o.Close()
}

func general(err *conjure.Error) *Failure {
	code := cmp.Or(err.Code, conjure.CodeInternal)
	failure := Declare(code, cmp.Or(err.Name, defaultName(code)), err.Parameters, (*Encoder).anyObject)
	failure.instanceID = err.InstanceID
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
	var failure *Failure
	if _, isRemote := errors.AsType[*remoteError](err); isRemote {
		return err
	} else if own, ok := errors.AsType[declared](err); ok {
		failure = own.ConjureFailure()
	} else if own, ok := errors.AsType[*conjure.Error](err); ok {
		failure = general(own)
	} else {
		return err
	}
	trial := Encoder{form: formJSON}
	if failure.parameters(&trial); trial.err != nil {
		return apierror.Internal(fmt.Errorf("encoding the parameters of %s: %w", failure.name, trial.err))
	}
	failure.cause = err
	return &apierror.Error{Status: failure.code.Status(), Code: apierror.Code(failure.code), Message: failure.name, Cause: failure}
}

// restate gives an error Conjure's status, and an instance ID that the log will
// show too. If it has a cause, that is then a Failure.
func restate(err *apierror.Error) *apierror.Error {
	restated := *err
	failure, ok := err.Cause.(*Failure) //nolint:errorlint // Only what mapError made.
	if !ok {
		failure = withMessage(codeFor(err.Status), err)
		if restated.Code = apierror.Code(failure.code); failure.code != conjure.CodeCustomClient && failure.code != conjure.CodeCustomServer {
			restated.Status = failure.code.Status()
		}
	}
	if failure.instanceID == uuid.Nil {
		failure.instanceID = uuid.New()
	}
	if failure.cause != nil {
		restated.Cause = failure
	}
	return &restated
}

// errorBody takes what restate returned.
func errorBody(err *apierror.Error) (status int, body any) {
	failure, ok := err.Cause.(*Failure) //nolint:errorlint // Only what restate made.
	if !ok {
		failure = withMessage(conjure.Code(err.Code), err)
		failure.instanceID = uuid.New()
	}
	return err.Status, failure
}

func withMessage(code conjure.Code, err *apierror.Error) *Failure {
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
