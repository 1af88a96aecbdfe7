package cstack

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Precondition is the If-Match header of a write to a model with @version: the
// versions of the row that the caller agrees to overwrite. The zero value is a
// missing header, and holds for no version.
type Precondition struct {
	header string
}

// IfVersion holds while the row has this version.
func IfVersion(version int64) Precondition {
	return Precondition{`"` + strconv.FormatInt(version, 10) + `"`}
}

// AnyVersion holds for every version, so the last writer wins.
func AnyVersion() Precondition { return Precondition{"*"} }

// Check returns a 412 error unless p holds for a row's current version. A store
// must call it, between locking the row and writing it. So a missing row is 404
// whatever the header.
func (p Precondition) Check(current int64) error {
	if p.header == "" {
		return apierror.PreconditionFailed("If-Match header required")
	}
	if p.header == "*" {
		return nil
	}
	// A weak tag keeps its "W/", and so equals none.
	want := IfVersion(current).header
	for tag := range strings.SplitSeq(p.header, ",") {
		if strings.TrimSpace(tag) == want {
			return nil
		}
	}
	return apierror.PreconditionFailed("version mismatch: expected %.100s, found %d", strings.ReplaceAll(p.header, `"`, ""), current)
}

// MarshalText returns the header's value.
func (p Precondition) MarshalText() ([]byte, error) { return []byte(p.header), nil }

// entityTags is RFC 9110's If-Match, in whose lists empty elements are allowed.
var entityTags = regexp.MustCompile(`^(\*|[ \t,]*((W/)?"[^\x00-\x20"\x7f]*"[ \t]*(,[ \t,]*|$))*)$`)

// UnmarshalText reads the header's value: "*", or a list of entity tags. It fails
// for anything else, and leaves p as it is.
func (p *Precondition) UnmarshalText(text []byte) error {
	header := strings.TrimSpace(string(text))
	if !entityTags.MatchString(header) {
		return errors.New(`must be the row's ETag with its quotes, such as "3"`)
	}
	p.header = header
	return nil
}
