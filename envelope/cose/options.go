package cose

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

const (
	defaultWindow   = 2 * time.Minute
	defaultCapacity = 1 << 20
)

// Option configures a [Client] or a [Server].
type Option interface {
	ServerOption
	forClient()
}

// ServerOption configures a [Server]. Every [Option] is one.
type ServerOption interface{ apply(*settings) }

// WithWindow sets how far a message's time may be from the receiver's clock,
// either way. It must cover the difference between the clocks and the time that
// a body takes to arrive, and be at least a second. The default is two minutes.
func WithWindow(window time.Duration) Option {
	return option(func(s *settings) { s.window = window })
}

// WithSignedHeaders guards more headers, in requests and responses: each is
// signed where it is sent, and a message that has one unsigned is refused.
// Accept, Authorization, Range, the conditional headers, the inputs of a typed
// route, ETag, Last-Modified and Location are always guarded. Name any other
// that an authenticator, a middleware or a caller relies on.
func WithSignedHeaders(names ...string) Option {
	return option(func(s *settings) {
		for _, name := range names {
			s.guarded = append(s.guarded, http.CanonicalHeaderKey(name))
		}
	})
}

// WithNonceStore sets where nonces are kept. The default is a [MemoryNonceStore] for 2^20
// nonces, which with the default window is about 7,000 requests a second from all callers.
// With it, a request can be replayed to another replica, or after a restart, while its time
// is in the window. To prevent that, give all replicas one store and the same window. The
// catalog sample keeps its nonces in its database.
func WithNonceStore(store NonceStore) ServerOption {
	return option(func(s *settings) { s.nonces = store })
}

// WithPathPrefix names a prefix, such as "/api", that a gateway takes off the
// path. Callers sign the path that they send, so the server puts it back before
// it verifies. The default is none.
func WithPathPrefix(prefix string) ServerOption {
	return option(func(s *settings) { s.pathPrefix = strings.TrimSuffix(prefix, "/") })
}

type option func(*settings)

func (o option) apply(s *settings) { o(s) }
func (option) forClient()          {}

type settings struct {
	window     time.Duration
	guarded    []string // in canonical form
	nonces     NonceStore
	pathPrefix string
	now        func() time.Time
	newNonce   func() []byte
}

func newSettings[O ServerOption](nonces NonceStore, options []O) settings {
	s := settings{window: defaultWindow, nonces: nonces, now: time.Now, newNonce: randomNonce}
	for _, option := range options {
		option.apply(&s)
	}
	return s
}

func (s *settings) check() error {
	if s.window < time.Second {
		return fmt.Errorf("the window is %v, but must be at least a second", s.window)
	}
	if s.pathPrefix != "" && s.pathPrefix[0] != '/' {
		return errors.New(`the path prefix must start with "/"`)
	}
	for _, name := range s.guarded {
		if !signable(name) {
			return fmt.Errorf("the header %s belongs to the outer message, and cannot be signed", name)
		}
	}
	return nil
}

func randomNonce() []byte {
	nonce := make([]byte, nonceSize)
	rand.Read(nonce)
	return nonce
}
