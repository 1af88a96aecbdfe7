package gen

import (
	"errors"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
)

// Snapshot returns the routes of a .cstack schema as "cratewire diff" reads them: the registry
// that the generated package has on an API with no options. Of the options only [WithStore]
// counts. If the schema has errors, the error is [ErrSchema] and the diagnostics list them.
func Snapshot(source Source, options ...Option) ([]byte, Diagnostics, error) {
	in := read(source)
	if in.found.HasErrors() {
		return nil, in.locate(in.found), ErrSchema
	}
	if in.schema == nil {
		return nil, nil, errors.New("Conjure IR has no snapshot: take one of the running service") //nolint:staticcheck // It is a name.
	}
	text, err := cstackgo.Snapshot(in.schema, cstackgo.Options{Store: newSettings("", options).store}).Format()
	return text, nil, err
}
