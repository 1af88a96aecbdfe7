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

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

const version = 1

// Route is one entry of a snapshot.
type Route = capabilities.RouteTransportDescriptor

// Snapshot is the routes of one API, sorted by path and method.
type Snapshot []Route

type file struct {
	// Version is absent from an answer of /_admin/routes, which reads as version 1.
	Version int     `json:"snapshot_version"`
	Routes  []Route `json:"routes"`
}

// Parse reads a snapshot, or an answer of /_admin/routes in JSON or CBOR.
func Parse(data []byte) (Snapshot, error) {
	var head struct {
		Version int `json:"snapshot_version"`
	}
	if err := decode(data, &head); err != nil {
		return nil, err
	}
	if head.Version > version {
		return nil, fmt.Errorf("it has version %d, and this release reads up to %d: upgrade cratewire", head.Version, version)
	}
	var whole file
	if err := decode(data, &whole); err != nil {
		return nil, err
	}
	if err := checkKeys(data); err != nil {
		return nil, err
	}
	if err := check(whole.Routes); err != nil {
		return nil, err
	}
	slices.SortFunc(whole.Routes, func(a, b Route) int { return compareRoutes(&a, &b) })
	return whole.Routes, nil
}

// checkKeys keeps a missing or mistyped key from reading as "none", which would
// hide a change.
func checkKeys(data []byte) error {
	var keys struct {
		Routes *[]struct {
			Capabilities map[string]any `json:"capabilities"`
		} `json:"routes"`
	}
	if err := decode(data, &keys); err != nil || keys.Routes == nil {
		return cmp.Or(err, errors.New(`it has no list under "routes"`))
	}
	for i, route := range *keys.Routes {
		for _, key := range []string{"request_types", "response_types", "default_response_type", "envelope"} {
			if _, found := route.Capabilities[key]; !found {
				return fmt.Errorf("routes[%d] lacks capabilities.%s", i, key)
			}
		}
	}
	return nil
}

func decode(data []byte, target any) error {
	const cborMap = 5
	codec := codecs.JSON()
	switch {
	case len(bytes.TrimSpace(data)) == 0:
		return errors.New("it is empty")
	case data[0]>>5 == cborMap:
		codec = codecs.CBOR()
	}
	err := codec.Decode(data, target, codecs.DecodeOptions{AllowUnknownFields: true})
	if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok {
		return fmt.Errorf("%s %s", cmp.Or(invalid.Field, "it"), invalid.Message)
	}
	return err
}

func check(routes []Route) error {
	seen := map[string]int{}
	for i := range routes {
		if err := checkRoute(&routes[i]); err != nil {
			return fmt.Errorf("routes[%d] %w", i, err)
		}
		key := identity(&routes[i])
		if first, twice := seen[key]; twice {
			return fmt.Errorf("routes[%d] and routes[%d] are both %s %s", first, i, routes[i].Method, routes[i].Path)
		}
		seen[key] = i
	}
	return nil
}

func checkRoute(route *Route) error {
	if method, _, err := pathpattern.Split(route.Method); err != nil || method != route.Method {
		return fmt.Errorf("has the method %q, not one such as GET", route.Method)
	}
	if _, err := pathpattern.Parse(route.Path); err != nil {
		return fmt.Errorf("has the path %q: %w", route.Path, err)
	}
	switch declared := route.Capabilities; declared.Envelope {
	case capabilities.EnvelopeForbidden, capabilities.EnvelopeOptional, capabilities.EnvelopeRequired:
		return nil
	default:
		return fmt.Errorf("has the envelope %q, not forbidden, optional or required", declared.Envelope)
	}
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
func (s Snapshot) Format() []byte {
	routes := append([]Route{}, s...)
	for i := range routes {
		declared := &routes[i].Capabilities
		declared.RequestTypes = append([]string{}, declared.RequestTypes...)
		declared.ResponseTypes = append([]string{}, declared.ResponseTypes...)
	}
	text, _ := json.MarshalIndent(file{version, routes}, "", "  ") // Text, lists and booleans cannot fail.
	var ascii []byte
	for _, unit := range utf16.Encode(bytes.Runes(text)) {
		if unit <= '~' {
			ascii = append(ascii, byte(unit))
		} else {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return append(ascii, '\n')
}
