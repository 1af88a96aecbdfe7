// Package scope holds what a handler can see and change of its request.
package scope

import (
	"context"
	"net/http"
	"sync"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/incoming"
)

// Store holds what the router's middleware kept for a request.
type Store interface{ Get(key string) any }

// Scope is the context that user code is given. Any goroutine may keep it and call
// its methods, also after the request. It belongs to one request and is never reused.
type Scope struct {
	// The exported fields do not change once user code runs.
	context.Context
	Operation *operation.Operation
	Request   *http.Request

	mutex      sync.Mutex
	identity   *Identity   // nil for most anonymous requests
	store      Store       // nil after End, since the router reuses it
	header     http.Header // nil after Freeze
	status     int32
	usedHeader bool
}

// Identity is who sent a request. The zero value is nobody.
type Identity struct {
	// Caller is what the authenticator found.
	Caller any
	// Signer is nil unless the request came in an envelope.
	Signer *string
}

type contextKey = incoming.RequestKey

var _ incoming.Request = (*Scope)(nil)

// From returns the scope that ctx derives from, or nil.
func From(ctx context.Context) *Scope {
	s, _ := ctx.Value(contextKey{}).(*Scope)
	return s
}

// Begin readies a zero Scope for a request.
func (s *Scope) Begin(op *operation.Operation, request *http.Request, responseHeader http.Header, store Store) {
	s.Context = request.Context()
	s.Operation = op
	s.Request = request
	s.store = store
	s.header = responseHeader
	s.status = int32(op.Status)
}

// Value implements [context.Context].
func (s *Scope) Value(key any) any {
	if key == (contextKey{}) {
		return s
	}
	return s.Context.Value(key)
}

// Identity returns what is known so far of the sender.
func (s *Scope) Identity() Identity {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.identity == nil {
		return Identity{}
	}
	return *s.identity
}

// Caller implements [incoming.Request].
func (s *Scope) Caller() any { return s.Identity().Caller }

// HTTPRequest implements [incoming.Request].
func (s *Scope) HTTPRequest() *http.Request { return s.Request }

// SetIdentity replaces what is known of the sender.
func (s *Scope) SetIdentity(identity Identity) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.identity = &identity
}

// Store returns the router's context of the request, for the goroutine that serves it.
func (s *Scope) Store() Store { return s.store }

// Stored returns what middleware kept under key, or nil after [Scope.End].
func (s *Scope) Stored(key string) any {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.store == nil {
		return nil
	}
	return s.store.Get(key)
}

// ResponseHeader returns the header to send. After [Scope.Freeze] it returns a
// spare one, so that a late caller races with nobody.
func (s *Scope) ResponseHeader() http.Header {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.header == nil {
		return http.Header{}
	}
	s.usedHeader = true
	return s.header
}

// SetStatus sets the status of a success. That is read once, by [Scope.Freeze].
func (s *Scope) SetStatus(status int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.status = int32(status)
}

// Freeze ends user code's say in the response. It returns the status of a success,
// and whether user code has asked for the header.
func (s *Scope) Freeze() (status int, usedHeader bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.header = nil
	return int(s.status), s.usedHeader
}

// Reopen undoes [Scope.Freeze], for a handler that is run again.
func (s *Scope) Reopen(responseHeader http.Header) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.header = responseHeader
	s.status = int32(s.Operation.Status)
}

// End drops what the router and the server lent to the request.
func (s *Scope) End() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.header = nil
	s.store = nil
}

// HasEnded reports whether [Scope.End] was called.
func (s *Scope) HasEnded() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.store == nil
}
