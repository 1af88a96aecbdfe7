package apierror

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/internal/errordata"
)

// Definition is a kind of error with a code and data of its own, shared by a service and
// its clients. The zero value is not usable: call [Define].
type Definition[D any] struct {
	ofType
	status int
	code   Code
}

// ofType keeps the embedded field unexported.
type ofType = errordata.Type

// AnyDefinition is a [Definition] with any type of data, so that framework.WithErrors can
// take several.
type AnyDefinition interface {
	Status() int
	Code() Code
	errordata.Typed
}

// Define declares a kind of error with its own code, which carries a D as "data" beside its
// message. A handler makes one with [Definition.New], and a client recognises it with
// [Definition.As]. For no data, make D a struct{}.
//
// Unlike other errors, it keeps its code and status when it ends a stream. Conjure and
// Reframe routes do not send its data. Define panics if the status is not from 400 to 599,
// or the code is empty.
func Define[D any](status int, code Code) Definition[D] {
	if status < http.StatusBadRequest || status > 599 {
		panic(fmt.Sprintf("apierror: defining %s: %d is not the status of an error: choose one from 400 to 599", code, status))
	}
	if code == "" {
		panic("apierror: defining an error: give it a code, such as OUT_OF_STOCK")
	}
	return Definition[D]{ofType: errordata.For[D](), status: status, code: code}
}

// New returns an error of this kind. It formats the message as the function [New] does.
func (d Definition[D]) New(data D, format string, args ...any) *Error {
	err := New(d.status, format, args...)
	err.Code = d.code
	err.Data = &data
	return err
}

// As returns the data of the first [Error] in err's chain, on a server or on a client. It
// reports false if there is none, if it has another code, or if its data is not a D.
func (d Definition[D]) As(err error) (data D, ok bool) {
	found, _ := errors.AsType[*Error](err)
	if found == nil || !strings.EqualFold(string(found.Code), string(d.code)) { // RPC sends codes in lowercase.
		return data, false
	}
	switch held := found.Data.(type) {
	case *D:
		return *held, true
	case received:
		var body struct {
			Data D `json:"data"`
		}
		if held.DecodeBody(&body) == nil {
			return body.Data, true
		}
	}
	return data, false
}

// received is the Data of an error that a client has read, and whose type it cannot know.
type received interface{ DecodeBody(target any) error }

// Status returns the HTTP status of the errors of this kind.
func (d Definition[D]) Status() int { return d.status }

// Code returns the code of the errors of this kind.
func (d Definition[D]) Code() Code { return d.code }
