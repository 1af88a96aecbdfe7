package codecs

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/cratewire/cratewire/codecs/wire"
)

// DecodeError says what is wrong with the input. It never names a Go type, so it can be
// shown to the sender.
//
// The error of a type's own unmarshal method becomes part of Message, unless it names Go
// types or functions: then Message is "is not valid". A method that returns a *DecodeError
// chooses the message itself.
type DecodeError struct {
	// Field is the path to the wrong value, such as "tags[2]". It is empty where the
	// whole value is wrong.
	Field string
	// Message continues a sentence about the field: "must be an integer, not text".
	Message string
	// Null says that the value is a null where none is allowed.
	Null bool
	// ExceededLimit is [DecodeOptions.MaxDecodedBytes] if the value takes more memory
	// than that, which a route answers with 413. It is zero for any other error.
	ExceededLimit int64
}

// Error returns the field and the message as one sentence.
func (e *DecodeError) Error() string {
	return (&wire.Error{Field: e.Field, Message: e.Message}).Error()
}

// explain rewrites an error for the sender. Where a type's own method refused the
// input, that method's error is looked into.
func explain(err error) *DecodeError {
	if invalid, ok := err.(*wire.Error); ok { //nolint:errorlint // A wrapped one is found below, after any DecodeError around it.
		if invalid.Cause == nil {
			return &DecodeError{Field: invalid.Field, Message: invalid.Message, Null: invalid.Null, ExceededLimit: invalid.ExceededLimit}
		}
		inner := *explain(invalid.Cause)
		inner.Field = joinPaths(invalid.Field, inner.Field)
		return &inner
	}
	if decodeErr, ok := errors.AsType[*DecodeError](err); ok {
		return decodeErr
	}
	if invalid, ok := errors.AsType[*wire.Error](err); ok {
		return explain(invalid)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return &DecodeError{Field: mismatch.Field, Message: fmt.Sprintf("must not be this JSON %.40s", mismatch.Value)}
	}
	if semantic, ok := errors.AsType[*jsonv2.SemanticError](err); ok && semantic.Err != nil {
		return explain(semantic.Err)
	}
	if goWords().MatchString(err.Error()) {
		return &DecodeError{Message: "is not valid"}
	}
	return &DecodeError{Message: fmt.Sprintf("is not valid: %.200s", err)}
}

// goWords matches the signs of a message that was written for a Go programmer:
// a qualified name, a call, or a built-in type.
var goWords = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b[a-z]\w*\.[A-Z]|\w\(|\bGo \w|\b(u?int|float)(8|16|32|64)\b|\[\]\w|\b(struct|interface) ?\{|map\[`)
})

func joinPaths(outer, inner string) string {
	if outer == "" || inner == "" || strings.HasPrefix(inner, "[") {
		return outer + inner
	}
	return outer + "." + inner
}
