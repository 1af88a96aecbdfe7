package listquery

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Unsupported returns a 400 error if key is part of CrateStack's query language
// that only the generated store serves, and else nil.
func Unsupported(key string) error {
	switch {
	case key == "where", key == "or":
		return BadParameter(key, "the query parameter '%s' is not supported: filters such as field=value or field__gt=value combine by AND", key)
	case key == "fields", key == "include", strings.HasPrefix(key, includeFieldsPrefix):
		return BadParameter(key, "the query parameter %s is not supported: a row always has all of its own fields, and no related rows", Quoted(key))
	}
	return nil
}

// refuseStoreGrammar returns a 400 error for a key that needs a store which the model lacks.
func (f *Fields) refuseStoreGrammar(key string) error {
	switch {
	case f.Row != nil:
		return nil
	case Unsupported(key) == nil && strings.Contains(key, "."):
		return relationPath(key, key)
	}
	return Unsupported(key)
}

func relationPath(key, path string) error {
	return BadParameter(key, "relation paths such as %s are not supported: name a field of the model itself", Quoted(path))
}

// NotForGet returns the 400 error for a parameter that a request for one row does not take.
func NotForGet(key string) error {
	return BadParameter(key, "unsupported query parameter %s for fetch route", Quoted(key))
}

// unknownName returns a 422 error for a name in a sort or a selection.
func unknownName(key, name, format string, args ...any) error {
	err := apierror.Invalid(apierror.Detail{Field: shortened(key), Message: "cannot name the field " + Quoted(name)})
	err.Message = fmt.Sprintf(format, args...)
	return err
}

// messageOf drops the status of an error, which a client would take for the server's.
func messageOf(err error) string {
	if refusal, ok := errors.AsType[*apierror.Error](err); ok {
		return refusal.Message
	}
	return err.Error()
}

// BadParameter returns a 400 error for one query parameter.
func BadParameter(key, format string, args ...any) error {
	err := apierror.BadRequest(format, args...)
	err.Details = []apierror.Detail{{Field: shortened(key), Message: err.Message}}
	return err
}

// Negative returns the error for a limit or an offset below zero.
func Negative(key string) error {
	return BadParameter(key, "%s must be greater than or equal to 0", key)
}

// Quoted puts the start of a sender's text in quotes, for a message.
func Quoted(text string) string { return "'" + shortened(text) + "'" }

func shortened(text string) string {
	const most = 80
	if len(text) > most {
		text = text[:most] + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
