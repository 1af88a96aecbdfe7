// Package keystore is the seam between the pipeline and the places that keep
// idempotency keys: memory, in package idempotency, and a database, in package store.
package keystore

import (
	"context"
	"crypto/sha256"
	"errors"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Lifetime is how long a key is kept once its request has ended.
const Lifetime = 24 * time.Hour

// Digest is a SHA-256 hash.
type Digest = [sha256.Size]byte

// Request is what a store learns of a request with a key.
type Request struct {
	// ID is the hash of the caller and the key.
	ID Digest
	// Fingerprint is the hash of all that a retry must repeat.
	Fingerprint Digest
	// Sender is whose share of a bounded store the key takes: the hash of the caller,
	// or of the address of an anonymous one.
	Sender      Digest
	IsAnonymous bool
}

// Store keeps keys. It is safe for concurrent use.
type Store interface {
	// Claim takes a key that is free. For any other it returns a nil Claim, and the
	// results of [Record.Replay] or [ErrInUse].
	Claim(ctx context.Context, request Request) (claim Claim, answer []byte, err error)
}

// Claim is the right to run the request of a key. Call Release in any case.
type Claim interface {
	// Context returns the context for a run of the handler.
	Context(ctx context.Context) context.Context
	// HasWrites reports whether that run has made writes which only Finish commits.
	HasWrites() bool
	// Finish keeps the key, with the answer unless that is nil. If it fails, the writes
	// are undone or, where the database gave no reply, committed with the answer.
	Finish(ctx context.Context, answer []byte) error
	// Release ends the claim. Unless Finish has succeeded, it undoes the writes and frees the key.
	Release(ctx context.Context)
}

var (
	// ErrRival matches the error of a write that lost to another transaction, and was undone.
	ErrRival = errors.New("the write lost to another transaction")
	// ErrRunAgain matches such an error of [Claim.Finish] if the handler is one that may be repeated.
	ErrRunAgain = errors.New("the handler may run again")
)

// What a client is told of a key that is not free.
var (
	ErrInUse = &apierror.Error{
		Status:  http.StatusConflict,
		Code:    "IDEMPOTENCY_KEY_IN_USE",
		Message: "the first request with this Idempotency-Key is still running: try again shortly",
	}
	ErrReused = &apierror.Error{
		Status:  http.StatusUnprocessableEntity,
		Code:    "IDEMPOTENCY_KEY_REUSED",
		Message: "this Idempotency-Key was used with another method, path, query, body or credentials: give each request a key of its own",
	}
	ErrAnswerLost = &apierror.Error{
		Status:  http.StatusConflict,
		Code:    "IDEMPOTENCY_ANSWER_LOST",
		Message: "the first request with this Idempotency-Key has run, but its answer was not kept: look up its result rather than repeat it",
	}
)

// Record is what a store knows of a key that is not free.
type Record struct {
	Fingerprint Digest
	IsRunning   bool
	// Answer is an encoded [Answer], or nil.
	Answer []byte
}

// Replay returns the answer for another request with the record's key.
func (r Record) Replay(request Request) ([]byte, error) {
	switch {
	case r.Fingerprint != request.Fingerprint:
		return nil, ErrReused
	case r.Answer != nil:
		return r.Answer, nil
	case r.IsRunning:
		return nil, ErrInUse
	}
	return nil, ErrAnswerLost
}

// Handle is what an idempotency.Store is made of. It keeps [Store] out of that type's API.
type Handle struct{ store Store }

// NewHandle returns a handle of store.
func NewHandle(store Store) *Handle { return &Handle{store: store} }

// Store returns the store. It panics for a handle that [NewHandle] did not give.
func (h *Handle) Store() Store {
	if h.store == nil {
		panic("idempotency: the Store is empty: call idempotency.InMemory, or the Idempotency method of a store.DB")
	}
	return h.store
}
