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

// Method describes a method to a server and to its clients. It has two fields:
//
//   - Name is as in "FindProviders", whose messages have the keys FindProvidersRequest and
//     FindProvidersResponse. The types Request and Response are the values under those
//     keys, written as package codecs/dag says.
//   - Cachable says that the method changes nothing, so that GET can call it.
//
// It converts to and from a [reframeclient.Method].
type Method[Request, Response any] reframeclient.Method[Request, Response]
