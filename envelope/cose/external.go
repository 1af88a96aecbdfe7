package cose

import (
	"cmp"
	"net/http"
	"net/textproto"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/envelope"
)

// externalEncoding writes external data: what a signature covers of the HTTP message
// around the envelope. Its strings are byte strings, as HTTP's need not be UTF-8.
// The error is for invalid options, and these are constant.
var externalEncoding, _ = cbor.EncOptions{String: cbor.StringToByteString, NilContainers: cbor.NilContainerAsEmpty}.EncMode()

// requestData returns the external data of a request that signs the named headers.
func (p *party) requestData(request *envelope.Request, names []string) ([]byte, error) {
	path := cmp.Or(p.pathPrefix+request.Path, "/") // as net/http sends an empty one
	return externalEncoding.Marshal([]any{"request", p.service, request.Method, path, request.Query, headerValues(request.Header, names)})
}

// responseData is requestData for the response to the request with that protected header.
func (p *party) responseData(requestProtected []byte, response *envelope.Response, names []string) ([]byte, error) {
	return externalEncoding.Marshal([]any{"response", p.service, requestProtected, response.Status, headerValues(response.Header, names)})
}

// headerValues returns the lines of each named header, as they arrive. They are not
// joined: Header.Get reads "a, b" and the two lines "a" and "b" differently.
func headerValues(header http.Header, names []string) [][]string {
	values := make([][]string, len(names))
	for i, name := range names {
		for _, line := range header.Values(name) {
			values[i] = append(values[i], textproto.TrimString(line))
		}
	}
	return values
}
