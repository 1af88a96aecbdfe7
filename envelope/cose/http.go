package cose

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/envelope"
)

// The headers that always change what a message means, in canonical form.
var (
	guardedInRequests = []string{
		"Accept", "Authorization", "If-Match", "If-Modified-Since", "If-None-Match", "If-Range", "If-Unmodified-Since", "Range",
	}
	guardedInResponses = []string{"Etag", "Last-Modified", "Location"}
)

// outerHeaders describe the envelope, and are gone once it is opened.
var outerHeaders = []string{"Content-Type", "Content-Length", envelope.Header}

// signable reports whether a header reaches the receiver as it was set.
func signable(name string) bool {
	switch name {
	case "Content-Encoding", "Host", "Connection", "Transfer-Encoding":
		return false
	}
	return !slices.Contains(outerHeaders, name)
}

// namesToSign lists the guarded headers that are present, as the format has it.
func namesToSign(header http.Header, guarded ...[]string) []string {
	names := make([]string, 0, 4)
	for _, list := range guarded {
		for _, name := range list {
			if len(header[name]) > 0 && signable(name) {
				names = append(names, strings.ToLower(name))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// canonicalize renames what was set as header["ETag"], which would else be sent
// but not signed.
func canonicalize(header http.Header) {
	for name, values := range header {
		if canonical := http.CanonicalHeaderKey(name); canonical != name {
			header[canonical] = append(header[canonical], values...)
			delete(header, name)
		}
	}
}

// checkSigned refuses a guarded header that was added to a signed message.
func checkSigned(header http.Header, signed []string, guarded ...[]string) error {
	for _, list := range guarded {
		for _, name := range list {
			isName := func(other string) bool { return len(other) == len(name) && strings.EqualFold(other, name) }
			if len(header[name]) > 0 && !slices.ContainsFunc(signed, isName) && !slices.Contains(outerHeaders, name) {
				return fmt.Errorf("the header %s is not signed", name)
			}
		}
	}
	return nil
}

// attach makes a sealed message the envelope of an HTTP one, and returns its body.
func attach(header http.Header, sealed []byte, inHeader bool) (body []byte) {
	dropOuterHeaders(header)
	if inHeader {
		header.Set(envelope.Header, base64.RawURLEncoding.EncodeToString(sealed))
		return nil
	}
	header.Set("Content-Type", MediaType)
	return sealed
}

// detach returns the sealed message that an HTTP one carries.
func detach(header http.Header, body []byte) (sealed []byte, inHeader bool, err error) {
	lines := header[envelope.Header]
	switch {
	case len(lines) == 0 && len(body) == 0:
		return nil, false, errors.New("it has no envelope")
	case len(lines) == 0:
		return body, false, nil
	case len(lines) > 1:
		return nil, false, errors.New("it has more than one " + envelope.Header + " header")
	case len(body) > 0:
		return nil, false, errors.New("it has both a body and the " + envelope.Header + " header")
	}
	sealed, err = base64.RawURLEncoding.DecodeString(lines[0])
	if err != nil {
		return nil, false, fmt.Errorf("%s is not base64url without padding: %w", envelope.Header, err)
	}
	return sealed, true, nil
}

// dropOuterHeaders removes what describes a body that is being replaced.
func dropOuterHeaders(header http.Header) {
	for _, name := range outerHeaders {
		delete(header, name)
	}
}
