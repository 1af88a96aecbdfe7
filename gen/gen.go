// Package gen checks schemas and writes Go packages from them. It is the command line as
// a library, for your own build tools and tests. A schema is a .cstack file or Conjure IR.
//
// Start with [Generate], which is `cratewire gen`. [Check] and [Review] only report errors,
// [Migrate] is `cratewire migrate`, and [NewModule] is `cratewire new`.
package gen

import (
	"fmt"
	"go/token"
)

// Source is a schema as it is stored. It is read as Conjure IR if its name ends
// in ".json" or its text starts with "{", and else as a .cstack file.
type Source struct {
	Name string // the file's path, as diagnostics should show it
	Data []byte // UTF-8 or UTF-16, with any line ends
}

// Check returns every error and warning in a schema, or nil if it has none.
// [Review] adds those that concern the service, such as a route that no caller
// may use.
func Check(source Source) Diagnostics {
	in := read(source)
	return in.locate(in.found)
}

// Review returns the errors and warnings that [Generate] would, given the same
// options, or nil if there are none. It writes nothing.
func Review(source Source, options ...Option) Diagnostics {
	in := read(source)
	if in.found.HasErrors() {
		return in.locate(in.found)
	}
	return in.locate(append(in.found, in.review(newSettings("", options))...))
}

// Generate writes the Go package for a schema into dir, which it creates if need
// be, and removes files that an earlier run wrote there and this one does not.
//
// If the schema has errors, the error is [ErrSchema] and the diagnostics list
// them. It also fails for a packageName that Go rejects, and where a file that it
// did not write is in the way: it never changes those. After any error dir is as
// it was.
func Generate(source Source, dir, packageName string, options ...Option) (Diagnostics, error) {
	if !token.IsIdentifier(packageName) || packageName == "_" || packageName == "init" {
		return nil, fmt.Errorf("%q cannot be the name of a Go package", packageName)
	}
	in := read(source)
	if in.found.HasErrors() {
		return in.locate(in.found), ErrSchema
	}
	files, found := in.generate(newSettings(packageName, options))
	diagnostics := in.locate(append(in.found, found...))
	if found.HasErrors() {
		return diagnostics, ErrSchema
	}
	return diagnostics, write(dir, files)
}

// Option changes what [Generate] writes.
type Option func(*settings)

type settings struct {
	packageName        string
	clientOnly         bool
	rowPoliciesInStore bool
	store              bool
}

func newSettings(packageName string, options []Option) settings {
	s := settings{packageName: packageName}
	for _, option := range options {
		option(&s)
	}
	return s
}

// WithClientOnly leaves out the server, so that the package does not link Echo.
// By default it has both server and client.
func WithClientOnly() Option {
	return func(s *settings) { s.clientOnly = true }
}

// WithRowPoliciesInStore leaves rules that read a stored row to the store, whose
// methods then state what they must enforce. By default such a rule is an error.
func WithRowPoliciesInStore() Option {
	return func(s *settings) { s.rowPoliciesInStore = true }
}

// WithStore also writes a store that keeps the models of a .cstack schema in SQLite
// or PostgreSQL, and enforces their rules there. By default the store is the user's
// to write. With [WithClientOnly] it gives the client of such a service. For
// Conjure IR it is an error.
func WithStore() Option {
	return func(s *settings) { s.store = true }
}
