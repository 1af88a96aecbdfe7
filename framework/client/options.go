package client

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/internal/formats"
)

// Option configures a client, when given to [New], or one call. An option of the call wins
// over one of the client.
type Option func(*clientconfig.Config)

// WithHTTPClient sends requests through httpClient. The default is
// [http.DefaultClient]. A Timeout on it also ends streams; a context's deadline
// bounds one call. Whatever its CheckRedirect allows, a redirect that would turn a
// write into a GET is a [*ResponseError]. httpClient is not changed.
func WithHTTPClient(httpClient *http.Client) Option {
	return func(c *clientconfig.Config) { c.HTTPClient = cmp.Or(httpClient, http.DefaultClient) }
}

// WithHeader sets a request header. A header field of the input wins over it, and
// a cookie field over the cookie of the same name.
func WithHeader(name, value string) Option {
	return func(c *clientconfig.Config) {
		c.Header = c.Header.Clone()
		if c.Header == nil {
			c.Header = http.Header{}
		}
		c.Header.Set(name, value)
	}
}

// WithHeaderCapture stores the header of a call's response, also that of an error.
// Give it to one call: on a client, concurrent calls would race for header.
func WithHeaderCapture(header *http.Header) Option {
	return func(c *clientconfig.Config) { c.ResponseHeader = header }
}

// WithRequestType sends bodies as mediaType. The default is CBOR, and cbor-seq for
// a sequence. Under CBOR or JSON a sequence is collected and sent as one value,
// which must fit the server's limit on a body. Under cbor-seq or NDJSON a single value
// goes as CBOR or JSON. A raw body may have any type, and is application/octet-stream
// by default. A type that ends in +json or +cbor is written by that codec.
//
// Whatever the type, after a 415 the client tries once more with one that the
// server names, if the body can be sent again, and keeps to it for that route.
func WithRequestType(mediaType string) Option {
	return func(c *clientconfig.Config) { c.RequestType = mediaType }
}

// WithAccept asks for these response types, in order. The default is CBOR and then
// JSON, after cbor-seq and NDJSON for [Stream]. Where [Call] decodes a value, cbor-seq
// and NDJSON mean CBOR and JSON. A response is decoded by the type that it has.
//
// To save a sequence as it was sent, ask for its type and call for an io.ReadCloser.
// A framing.Reader reads it back.
func WithAccept(mediaTypes ...string) Option {
	return func(c *clientconfig.Config) { c.Accept = slices.Clone(mediaTypes) }
}

// WithCodec adds a format after CBOR and JSON, or replaces the codec of the same
// media type.
func WithCodec(codec codecs.Codec) Option {
	return func(c *clientconfig.Config) { c.Formats = formats.With(c.Formats, codec) }
}

// WithEnvelope signs each request, and accepts only a response that is signed for that
// request: any other is [ErrUnverified]. Package envelope/cose makes such a sealer.
// Redirects are not followed, and sequences are held in memory whole. By default nothing is
// signed.
func WithEnvelope(sealer envelope.Client) Option {
	return func(c *clientconfig.Config) { c.Envelope = sealer }
}

// WithMaxValueBytes bounds the size of one value or item of a response after inflating, or
// of a whole response in an envelope. A larger one fails the call. The default is 64 MiB,
// and zero or less changes nothing.
func WithMaxValueBytes(limit int64) Option {
	const largest = int64(^uint(0) >> 2)
	return func(c *clientconfig.Config) {
		if limit > 0 {
			c.MaxValueBytes = min(limit, largest)
		}
	}
}
