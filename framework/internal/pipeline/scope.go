package pipeline

import (
	"context"
	"net/http"
	"sync"
)

// Scope is the context that user code is given. It may be kept past the request,
// so it is never reused, and holds by itself what stays true afterwards.
type Scope struct {
	context.Context

	// ending keeps a goroutine that outlives the request out of the next one's store.
	ending   sync.Mutex
	exchange *Exchange // nil once the request is over
	route    *Route
	request  *http.Request
	identity *identity // nil for most anonymous requests
}

type identity struct {
	caller   any
	signer   string
	isSigned bool
}

type scopeKey struct{}

// ScopeOf returns the scope that ctx derives from, or nil.
func ScopeOf(ctx context.Context) *Scope {
	if s, ok := ctx.(*Scope); ok {
		return s
	}
	s, _ := ctx.Value(scopeKey{}).(*Scope)
	return s
}

// From returns the exchange of ctx's request while that lasts, or nil.
func From(ctx context.Context) *Exchange {
	if s := ScopeOf(ctx); s != nil {
		return s.exchange
	}
	return nil
}

// Value implements [context.Context].
func (s *Scope) Value(key any) any {
	if key == (scopeKey{}) {
		return s
	}
	return s.Context.Value(key)
}

// Route returns the route that is being served.
func (s *Scope) Route() *Route { return s.route }

// Request returns the request, whose body is the pipeline's to read.
func (s *Scope) Request() *http.Request { return s.request }

// Stored returns what middleware kept under key, while the request lasts.
func (s *Scope) Stored(key string) any {
	s.ending.Lock()
	defer s.ending.Unlock()
	if s.exchange == nil {
		return nil
	}
	return s.exchange.store.Get(key)
}

func (s *Scope) end() {
	s.ending.Lock()
	s.exchange = nil
	s.ending.Unlock()
}

// Caller returns what the authenticator found, or nil.
func (s *Scope) Caller() any {
	if s.identity == nil {
		return nil
	}
	return s.identity.caller
}

// Signer returns who sealed the request's envelope.
func (s *Scope) Signer() (signer string, ok bool) {
	if s.identity == nil {
		return "", false
	}
	return s.identity.signer, s.identity.isSigned
}

func (s *Scope) identify() *identity {
	s.identity = roomOrNew(s.identity)
	return s.identity
}
