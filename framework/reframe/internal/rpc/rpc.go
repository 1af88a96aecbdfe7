// Package rpc is what Reframe's server and client share: its names, paths and messages.
package rpc

import (
	"fmt"
	"regexp"
)

// The media types of messages.
const (
	MediaTypeCBOR = "application/vnd.ipfs.rpc+dag-cbor; version=2"
	MediaTypeJSON = "application/vnd.ipfs.rpc+dag-json; version=2"
)

const (
	// EndpointPath ends the URL of every endpoint.
	EndpointPath = "/reframe"
	// VersionParameter must match in a media type.
	VersionParameter = "version"
	// Base64URLPrefix is multibase's mark for base64url with no padding.
	Base64URLPrefix = "u"
	// Identify is the method that lists the others.
	Identify = "Identify"

	requestSuffix = "Request"
)

// IdentifyResponse is that of the method [Identify].
type IdentifyResponse struct {
	Methods []string
}

// RequestKey returns the key of a method's requests.
func RequestKey(method string) string { return method + requestSuffix }

// ResponseKey returns the key of a method's responses.
func ResponseKey(method string) string { return method + "Response" }

// PostPattern returns the route that takes a method's request as its body.
func PostPattern(method string) string { return "POST /" + method }

// PathPattern returns the route that takes a method's request in its path.
func PathPattern(method string) string { return "GET /" + method + "/{request}" }

var methodName = regexp.MustCompile(`^[A-Za-z]\w*$`)

// CheckName fails for a name that no method can have.
func CheckName(method string) error {
	if !methodName.MatchString(method) {
		return fmt.Errorf("reframe: %q cannot name a method: use a letter, and then letters, digits and underscores", method)
	}
	return nil
}
