// Package reframe serves and calls Reframe over HTTP, version 2: an RPC protocol
// from IPFS whose messages are DAG-CBOR or DAG-JSON, and whose reads can be cached
// by any HTTP cache.
//
// A [Method] names a method and its types for both ends. [NewServer] puts the
// endpoint on an API, and [Handle] and [HandleSeq] add methods to it. [NewClient],
// [Call] and [Stream] call them; a program that only calls imports package
// reframeclient instead, and links no Echo. docs/reference/reframe.md describes the wire.
package reframe

import (
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
	"github.com/cratewire/cratewire/framework/reframe/reframeclient"
)

// The media types of messages.
const (
	MediaTypeCBOR = rpc.MediaTypeCBOR
	MediaTypeJSON = rpc.MediaTypeJSON
)

// Method describes a method to a server and to its clients, by its Name and whether it is
// Cachable. It converts to and from a [reframeclient.Method], which describes the fields.
type Method[Request, Response any] reframeclient.Method[Request, Response]
