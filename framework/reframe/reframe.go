// Package reframe serves and calls Reframe over HTTP, version 2: an RPC protocol
// from IPFS whose messages are DAG-CBOR or DAG-JSON, and whose reads can be cached
// by any HTTP cache.
//
// A [Method] names a method and its types for both ends. [NewServer] puts the
// endpoint on an API, and [Handle] and [HandleSeq] add methods to it. [NewClient],
// [Call] and [Stream] call them. docs/reframe.md describes the wire.
package reframe

import (
	"fmt"
	"regexp"

	"github.com/cratewire/cratewire/framework/apierror"
)

// The media types of messages.
const (
	MediaTypeCBOR = "application/vnd.ipfs.rpc+dag-cbor; version=2"
	MediaTypeJSON = "application/vnd.ipfs.rpc+dag-json; version=2"
)

const (
	endpointPath     = "/reframe"
	versionParameter = "version"
	requestSuffix    = "Request"
	responseSuffix   = "Response"
	// base64URLPrefix is multibase's mark for base64url with no padding.
	base64URLPrefix = "u"
)

// Method describes a method to a server and to its clients. Request and Response
// are the values under a message's one key, and are written as package
// codecs/dag says. Unknown fields are ignored.
type Method[Request, Response any] struct {
	// Name is as in "FindProviders", whose messages have the keys
	// FindProvidersRequest and FindProvidersResponse.
	Name string
	// Cachable says that the method changes nothing, so that GET can call it.
	Cachable bool
}

func (m Method[Request, Response]) requestKey() string  { return m.Name + requestSuffix }
func (m Method[Request, Response]) responseKey() string { return m.Name + responseSuffix }

var methodName = regexp.MustCompile(`^[A-Za-z]\w*$`)

func (m Method[Request, Response]) checkName() error {
	if !methodName.MatchString(m.Name) {
		return fmt.Errorf("reframe: %q cannot name a method: use a letter, and then letters, digits and underscores", m.Name)
	}
	return nil
}

type identifyResponse struct {
	Methods []string
}

func identify() Method[struct{}, identifyResponse] {
	return Method[struct{}, identifyResponse]{Name: "Identify", Cachable: true}
}

// Error is an application error, as a client receives it: the call went through,
// and the method failed.
type Error struct {
	// Code is that of the handler's apierror. Other implementations send none.
	Code    apierror.Code
	Message string
}

// Error returns the code, if there is one, and the message.
func (e *Error) Error() string {
	if e.Code == "" {
		return e.Message
	}
	return string(e.Code) + ": " + e.Message
}
