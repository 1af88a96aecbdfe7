package cstack

import (
	"errors"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/framework/cstack/internal/precondition"
)

// Precondition is the If-Match header of a write to a model with @version: the
// versions of the row that the caller agrees to overwrite. One that a generated
// route passes to a store also leaves out those in If-None-Match. The zero value
// is a missing header, and holds for no version.
type Precondition precondition.Headers

// IfVersion holds while the row has this version.
func IfVersion(version int64) Precondition { return ifMatch(precondition.Tag(version)) }

// AnyVersion holds for every version, so the last writer wins.
func AnyVersion() Precondition { return ifMatch("*") }

func ifMatch(header string) Precondition {
	return Precondition(precondition.Headers{}.WithIfMatch(header))
}

// Check returns a 412 error unless p holds for a row's current version. A store
// must call it, between locking the row and writing it. So a missing row is 404
// whatever the headers.
func (p Precondition) Check(current int64) error { return precondition.Headers(p).Check(current) }

// MarshalText returns the value of If-Match. If-None-Match is no part of it.
func (p Precondition) MarshalText() ([]byte, error) {
	return []byte(precondition.Headers(p).IfMatch()), nil
}

// entityTags is RFC 9110's If-Match, in whose lists empty elements are allowed.
var entityTags = regexp.MustCompile(`^(\*|[ \t,]*((W/)?"[^\x00-\x20"\x7f]*"[ \t]*(,[ \t,]*|$))*)$`)

// UnmarshalText reads the value of If-Match: "*", or a list of entity tags. It fails
// for anything else, and leaves p as it is.
func (p *Precondition) UnmarshalText(text []byte) error {
	header := strings.TrimSpace(string(text))
	if !entityTags.MatchString(header) {
		return errors.New(`must be the row's ETag with its quotes, such as "3"; if a proxy changed or hid the ETag, quote the row's version field`)
	}
	*p = ifMatch(header)
	return nil
}
