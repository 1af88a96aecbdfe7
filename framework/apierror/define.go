package apierror

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
)

// Definition is a kind of error with a code and data of its own, shared by a service and
// its clients. The zero value is not usable: call [Define].
type Definition[D any] struct {
	status int
	code   Code
}

// AnyDefinition is a [Definition], whatever its data. framework.WithErrors takes these.
type AnyDefinition interface {
	Status() int
	Code() Code
	DataType() reflect.Type
}

// Define returns a kind of error that carries a D, as "data" beside its code and message.
// Unlike other errors, it keeps its code and status when it ends a stream. For no data,
// make D a struct{}.
//
// It panics if the status is not from 400 to 599, or the code is empty.
func Define[D any](status int, code Code) Definition[D] {
	if status < http.StatusBadRequest || status > 599 {
		panic(fmt.Sprintf("apierror: defining %s: %d is not the status of an error: choose one from 400 to 599", code, status))
	}
	if code == "" {
		panic("apierror: defining an error: give it a code, such as OUT_OF_STOCK")
	}
	return Definition[D]{status: status, code: code}
}

// New returns an error of this kind. It formats the message as the function [New] does.
func (d Definition[D]) New(data D, format string, args ...any) *Error {
	err := New(d.status, format, args...)
	err.Code = d.code
	err.Data = &data
	return err
}

// As returns the data of the first [Error] in err's chain, on a server or on a client.
// It reports false if that has another code, or data that is no D.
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

// Code returns their code.
func (d Definition[D]) Code() Code { return d.code }

// DataType returns D.
func (Definition[D]) DataType() reflect.Type { return reflect.TypeFor[D]() }
