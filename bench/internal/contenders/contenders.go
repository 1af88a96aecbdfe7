// Package contenders serves the same products with Cratewire and with each peer.
package contenders

import (
	"context"
	"net/http"

	"github.com/cratewire/cratewire/bench/internal/work"
)

// Kind says what a contender's figures are compared with.
type Kind string

// The kinds of contender.
const (
	Generated   Kind = "generated"    // Cratewire with generated types, which must reach the targets
	HandWritten Kind = "hand-written" // Cratewire with hand-written types, which are compared with Huma
	Variant     Kind = "variant"      // Cratewire set up another way, which is shown and not judged
	Peer        Kind = "peer"
	Floor       Kind = "floor" // the part of the work that nobody can avoid
)

// Huma is the name of the peer that hand-written types are compared with.
const Huma = "huma"

// Contender is one way to serve the work.
type Contender struct {
	// Name is for flags and results, Title for tables.
	Name, Title string
	Kind        Kind
	// Serve returns a server of the products. It converts them to its own type once, up front.
	Serve func(products []work.Product) http.Handler
	// JSON and Binary say how to call it. Either may be nil.
	JSON, Binary Dialect
	// Stream reads every product as a server stream, with the contender's own client. It may be nil.
	Stream func(ctx context.Context, httpClient *http.Client, url string, visit func(work.Product)) error
}

// All returns the contenders, Cratewire's first.
func All() []Contender {
	return []Contender{
		{
			Name:   "routes",
			Title:  "Cratewire, generated routes",
			Kind:   Generated,
			Serve:  serveRoutes,
			JSON:   restJSON(),
			Binary: restCBOR(),
			Stream: streamRoutes,
		},
		{
			Name:   "handle",
			Title:  "Cratewire, Handle with generated types",
			Kind:   Generated,
			Serve:  serveGeneratedTypes,
			JSON:   restJSON(),
			Binary: restCBOR(),
			Stream: streamGeneratedTypes,
		},
		{
			Name:   "plain",
			Title:  "Cratewire, hand-written types",
			Kind:   HandWritten,
			Serve:  serveHandWrittenTypes,
			JSON:   restJSON(),
			Binary: restCBOR(),
			Stream: streamFeed[work.Product],
		},
		{
			Name:   "iterator",
			Title:  "Cratewire, the list from an iterator",
			Kind:   Variant,
			Serve:  serveIterator,
			JSON:   restJSON(),
			Binary: restCBOR(),
		},
		{
			Name:  "echo",
			Title: "Echo",
			Kind:  Peer,
			Serve: serveEcho,
			JSON:  restJSON(),
		},
		{
			Name:   "echo-cbor",
			Title:  "Echo + fxamacker",
			Kind:   Peer,
			Serve:  serveEchoByHand,
			JSON:   restJSON(),
			Binary: restCBOR(),
		},
		{
			Name:   Huma,
			Title:  "Huma",
			Kind:   Peer,
			Serve:  serveHuma,
			JSON:   restJSON(),
			Binary: restCBOR(),
		},
		{
			Name:  "ogen",
			Title: "ogen",
			Kind:  Peer,
			Serve: serveOgen,
			JSON:  restJSON(),
		},
		{
			Name:   "connect",
			Title:  "connect-go",
			Kind:   Peer,
			Serve:  serveConnect,
			Binary: connectProtobuf{},
			Stream: streamConnect,
		},
	}
}

// Format is JSON, or the binary format that a contender has: CBOR or Protobuf.
type Format string

// The formats.
const (
	JSON   Format = "json"
	Binary Format = "binary"
)

// Dialect returns how to call the contender in a format, or nil if it lacks that format.
func (c Contender) Dialect(format Format) Dialect {
	if format == JSON {
		return c.JSON
	}
	return c.Binary
}

// must is for values that depend on no input, so that an error is a bug in this package.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
