package listquery

import (
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Unsupported returns a 400 error if key is part of CrateStack's query language
// that generated services leave out, and else nil.
func Unsupported(key string) error {
	switch {
	case key == "where", key == "or":
		return BadParameter(key, "the query parameter '%s' is not supported: filters such as field=value or field__gt=value combine by AND", key)
	case key == "fields", key == "include", strings.HasPrefix(key, "includeFields["):
		return BadParameter(key, "the query parameter %s is not supported: a row always has all of its own fields, and no related rows", Quoted(key))
	}
	return nil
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
