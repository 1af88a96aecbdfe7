package cose

import (
	"bytes"
	"context"
	"crypto"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/envelope"
)

// Client signs requests and verifies their responses. It implements
// [envelope.Client], and is safe for concurrent use. Make one with [NewClient].
type Client struct{ party party }

var _ envelope.Client = (*Client)(nil)

// NewClient returns a Client that signs calls to the named service with key, and
// takes responses signed by any of the trusted keys. It fails if the name is empty,
// no key is trusted, a key is neither Ed25519 nor P-256, or an option is invalid.
func NewClient(service string, key crypto.Signer, trusted []crypto.PublicKey, options ...Option) (*Client, error) {
	party, err := newParty(service, key, trusted, newSettings(nil, options))
	if err != nil {
		return nil, err
	}
	return &Client{party}, nil
}

// MediaType returns [MediaType].
func (*Client) MediaType() string { return MediaType }

// Seal signs a request in place, and adds [MediaType] to its Accept header. The
// request can be sent once: to retry, seal the original again.
func (c *Client) Seal(_ context.Context, request *envelope.Request) (binding []byte, err error) {
	canonicalize(request.Header)
	if request.Header.Get("Content-Encoding") != "" {
		return nil, errors.New("cose: cannot sign a request with a Content-Encoding: compress the sealed body instead, in an http.RoundTripper")
	}
	askForEnvelope(request.Header)
	names := namesToSign(request.Header, guardedInRequests, request.InputHeaders, c.party.guarded)
	header := protectedHeader{ContentType: request.Header.Get("Content-Type"), Nonce: c.party.newNonce(), Headers: names}
	external := c.party.requestData(request, names)
	sealed, protected, err := c.party.sign(header, external, request.Body)
	if err != nil {
		return nil, fmt.Errorf("cose: signing the request: %w", err)
	}
	request.Body = attach(request.Header, sealed, len(request.Body) == 0)
	return protected, nil
}

// Open verifies the response to the request that Seal gave binding for, and
// unwraps it in place. If it fails, the response is left as it was.
func (c *Client) Open(_ context.Context, binding []byte, response *envelope.Response) error {
	m, err := c.verify(binding, response)
	if err != nil {
		return fmt.Errorf("cose: response refused: %w", err)
	}
	response.Body = bytes.Clone(m.payload)
	dropOuterHeaders(response.Header)
	if m.header.ContentType != "" {
		response.Header.Set("Content-Type", m.header.ContentType)
	}
	return nil
}

func (c *Client) verify(binding []byte, response *envelope.Response) (*message, error) {
	m, err := receive(response.Header, response.Body, guardedInResponses, c.party.guarded)
	if err != nil {
		return nil, err
	}
	external := c.party.responseData(binding, response, m.header.Headers)
	_, err = c.party.verify(m, external)
	return m, err
}

// askForEnvelope puts the outer type first in Accept, and makes that one line.
func askForEnvelope(header http.Header) {
	accept := MediaType
	if inner := strings.Join(header["Accept"], ", "); inner != "" {
		accept += ", " + inner
	}
	header.Set("Accept", accept)
}
