package cose

import (
	"bytes"
	"context"
	"crypto"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/cratewire/cratewire/envelope"
)

// clockMargin is how long a nonce is kept after its request has gone stale, so
// that a replica whose clock is ahead does not drop one that another would take.
const clockMargin = 30 * time.Second

// Server verifies requests and signs their responses. It implements
// [envelope.Server], and is safe for concurrent use. Make one with [NewServer].
type Server struct{ party party }

var _ envelope.Server = (*Server)(nil)

// NewServer returns a Server that signs with key and takes requests signed by
// any of the trusted keys. Its callers must give the same name for the service,
// and no other service that trusts them may use that name. It fails as
// [NewClient] does, and for a nil [NonceStore].
func NewServer(service string, key crypto.Signer, trusted []crypto.PublicKey, options ...ServerOption) (*Server, error) {
	party, err := newParty(service, key, trusted, newSettings(NewMemoryNonceStore(defaultCapacity), options))
	if err != nil {
		return nil, err
	}
	if party.nonces == nil {
		return nil, errors.New("cose: the nonce store is nil")
	}
	return &Server{party}, nil
}

// MediaType returns [MediaType].
func (*Server) MediaType() string { return MediaType }

// Open verifies a request and uses up its nonce. The result's Signer is the
// [KeyID] of the caller's key. An error says what was wrong; it is for the log,
// not for the caller.
func (s *Server) Open(ctx context.Context, request *envelope.Request) (*envelope.Opened, error) {
	opened, err := s.open(ctx, request)
	if err != nil {
		return nil, fmt.Errorf("cose: request refused: %w", err)
	}
	return opened, nil
}

func (s *Server) open(ctx context.Context, request *envelope.Request) (*envelope.Opened, error) {
	m, err := receive(request.Header, request.Body, guardedInRequests, request.InputHeaders, s.party.guarded)
	if err != nil {
		return nil, err
	}
	if len(m.header.Nonce) != nonceSize {
		return nil, fmt.Errorf("the nonce has %d bytes, not %d", len(m.header.Nonce), nonceSize)
	}
	external := s.party.requestData(request, m.header.Headers)
	signer, err := s.party.verify(m, external)
	if err != nil {
		return nil, err
	}
	if err := s.useNonce(ctx, signer, &m.header); err != nil {
		return nil, err
	}
	// The copies outlive the request's body.
	return &envelope.Opened{
		ContentType: m.header.ContentType,
		Body:        bytes.Clone(m.payload),
		Signer:      signer,
		Binding:     bytes.Clone(m.protected),
	}, nil
}

// useNonce refuses a replay. It goes by signed values alone: an ES256 signature
// has a second valid form that anyone can work out.
func (s *Server) useNonce(ctx context.Context, signer string, header *protectedHeader) error {
	expires := time.Unix(header.Time, 0).Add(s.party.window + clockMargin)
	added, err := s.party.nonces.Add(ctx, signer+hex.EncodeToString(header.Nonce), expires)
	if err != nil {
		return fmt.Errorf("%w: %w", envelope.ErrUnavailable, err)
	}
	if !added {
		return fmt.Errorf("it is a replay: key %s has used the nonce %x before", signer, header.Nonce)
	}
	// A slow store may have dropped the first use while this one was waiting.
	return s.party.checkTime(header.Time)
}

// Seal signs the response to an opened request, in place.
func (s *Server) Seal(_ context.Context, opened *envelope.Opened, response *envelope.Response) error {
	payload := response.Body
	if response.Bodiless {
		payload = nil
	}
	canonicalize(response.Header)
	names := namesToSign(response.Header, guardedInResponses, s.party.guarded)
	header := protectedHeader{ContentType: response.Header.Get("Content-Type"), Headers: names}
	external := s.party.responseData(opened.Binding, response, names)
	sealed, _, err := s.party.sign(header, external, payload)
	if err != nil {
		return fmt.Errorf("cose: signing the response: %w", err)
	}
	response.Body = attach(response.Header, sealed, response.Bodiless)
	if header.ContentType != "" {
		// An answer to HEAD has the type that GET's would have.
		response.Header.Set("Content-Type", MediaType)
	}
	return nil
}
