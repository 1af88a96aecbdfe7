// Package snapshot reads, writes and compares saved registries.
//
// People commit snapshots, so every later release must read what this one writes.
// Readers pass over keys that they do not know; the version changes only where an
// older reader would draw a wrong conclusion.
package snapshot

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode/utf16"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Version 1 has the routes' descriptors. Version 2 adds their contracts.
const latestVersion = 2

// Snapshot is the routes of one API.
type Snapshot struct {
	// IsFromSchema says that the routes are those of a .cstack file, and not of a service.
	IsFromSchema bool `json:"from_schema,omitzero"`
	// Routes are sorted by path and method.
	Routes []Route `json:"routes"`
	// Schemas has the types that routes refer to by name. It is nil in version 1.
	Schemas map[string]*jsonschema.Schema `json:"schemas,omitzero"`
}

// HasContracts is false for version 1, which knows no parameters, fields or callers.
func (s *Snapshot) HasContracts() bool { return s.Schemas != nil }

type file struct {
	// Version is absent from an answer of /_admin/routes, so that older releases read that too.
	Version int `json:"snapshot_version"`
	Snapshot
}

// Parse reads a snapshot, or an answer of /_admin/routes in JSON or CBOR.
func Parse(data []byte) (*Snapshot, error) {
	var head struct {
		Version int `json:"snapshot_version"`
	}
	if err := decode(data, &head); err != nil {
		return nil, err
	}
	if head.Version > latestVersion {
		return nil, fmt.Errorf("it has version %d, and this release reads up to %d: upgrade cratewire", head.Version, latestVersion)
	}
	whole := new(Snapshot)
	if err := decode(data, whole); err != nil {
		return nil, err
	}
	if head.Version == latestVersion && !whole.HasContracts() {
		return nil, errors.New(`it has version 2, and nothing under "schemas"`)
	}
	if err := cmp.Or(checkKeys(data), whole.check()); err != nil {
		return nil, err
	}
	whole.Sort()
	return whole, nil
}

// Sort puts the routes in their order.
func (s *Snapshot) Sort() {
	slices.SortFunc(s.Routes, func(a, b Route) int { return compareRoutes(&a, &b) })
}

func decode(data []byte, target any) error {
	const cborMap, maxDepth = 5, 500 // Each level of a type takes two in its schema.
	codec := codecs.JSON()
	switch {
	case len(bytes.TrimSpace(data)) == 0:
		return errors.New("it is empty")
	case data[0]>>5 == cborMap:
		codec = codecs.CBOR()
	}
	err := codec.Decode(data, target, codecs.DecodeOptions{AllowUnknownFields: true, MaxDepth: maxDepth})
	if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok {
		return fmt.Errorf("%s %s", cmp.Or(invalid.Field, "it"), invalid.Message)
	}
	return err
}

// identity is the same for routes that match the same requests.
func identity(route *Route) string {
	path, _ := pathpattern.Parse(route.Path) // Parse has checked it.
	return route.Method + " " + path.Shape()
}

func compareRoutes(a, b *Route) int {
	return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method))
}

// Format returns the snapshot as a file: the same bytes for the same routes, one
// value on a line, in ASCII, which neither a terminal nor a code page can misread.
func (s *Snapshot) Format() ([]byte, error) {
	routes := append([]Route{}, s.Routes...)
	for i := range routes {
		declared := &routes[i].Capabilities
		declared.RequestTypes = append([]string{}, declared.RequestTypes...)
		declared.ResponseTypes = append([]string{}, declared.ResponseTypes...)
	}
	text, err := json.MarshalIndent(file{choose(s.HasContracts(), latestVersion, 1), Snapshot{s.IsFromSchema, routes, s.Schemas}}, "", "  ")
	var ascii []byte
	for _, unit := range utf16.Encode(bytes.Runes(text)) {
		if unit <= '~' {
			ascii = append(ascii, byte(unit))
		} else {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return append(ascii, '\n'), err
}
