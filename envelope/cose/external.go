package cose

import (
	"cmp"
	"net/http"
	"net/textproto"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/internal/cboritem"
)

// External data is what a signature covers of the HTTP message around the envelope. Its
// strings are byte strings, as HTTP's need not be UTF-8.

// usualExternalSize is room for the external data of most messages.
const usualExternalSize = 256

// requestData returns the external data of a request that signs the named headers.
func (p *party) requestData(request *envelope.Request, names []string) []byte {
	data := appendArray(make([]byte, 0, usualExternalSize), 6)
	data = appendBytes(data, "request")
	data = appendBytes(data, p.service)
	data = appendBytes(data, request.Method)
	data = appendBytes(data, cmp.Or(p.pathPrefix+request.Path, "/")) // as net/http sends an empty path
	data = appendBytes(data, request.Query)
	return appendHeaderValues(data, request.Header, names)
}

// responseData is requestData for the response to the request with that protected header.
func (p *party) responseData(requestProtected []byte, response *envelope.Response, names []string) []byte {
	data := appendArray(make([]byte, 0, usualExternalSize), 5)
	data = appendBytes(data, "response")
	data = appendBytes(data, p.service)
	data = appendBytes(data, requestProtected)
	data = cboritem.AppendInt(data, int64(response.Status))
	return appendHeaderValues(data, response.Header, names)
}

// appendHeaderValues appends the lines of each named header, as they arrive. They are not
// joined: Header.Get reads "a, b" and the two lines "a" and "b" differently.
func appendHeaderValues(data []byte, header http.Header, names []string) []byte {
	data = appendArray(data, len(names))
	for _, name := range names {
		lines := header.Values(name)
		data = appendArray(data, len(lines))
		for _, line := range lines {
			data = appendBytes(data, textproto.TrimString(line))
		}
	}
	return data
}
