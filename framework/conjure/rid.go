package conjure

import (
	"errors"
	"regexp"

	"github.com/cratewire/cratewire/codecs"
)

// RID is a resource identifier: ri.SERVICE.INSTANCE.TYPE.LOCATOR. One of another
// form can be neither received nor sent.
type RID string

var (
	ridSyntax = regexp.MustCompile(`^ri\.[a-z][a-z0-9-]*\.([a-z0-9][a-z0-9-]*)?\.[a-z][a-z0-9-]*\.[a-zA-Z0-9_.-]+$`)
	errRID    = errors.New(`must be a resource identifier such as "ri.service.instance.type.locator"`)
)

// Validate returns an error unless r has the form of a resource identifier.
func (r RID) Validate() error {
	if !ridSyntax.MatchString(string(r)) {
		return errRID
	}
	return nil
}

// MarshalText returns r, and the error of [RID.Validate].
func (r RID) MarshalText() ([]byte, error) { return []byte(r), r.Validate() }

// UnmarshalText sets r, and returns the error of [RID.Validate].
func (r *RID) UnmarshalText(text []byte) error {
	*r = RID(text)
	return r.Validate()
}

// Describe implements [codecs.Describer].
func (RID) Describe() codecs.Description {
	return codecs.Description{Type: "string", Pattern: ridSyntax.String()}
}
