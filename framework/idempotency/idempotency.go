// Package idempotency remembers the answers to requests that have an Idempotency-Key
// header, so that a repeated write runs only once. Give a [Store] to
// framework.WithIdempotency.
//
// [InMemory] makes one for a single process. The Idempotency method of a store.DB makes one
// that replicas share, and that outlasts a restart. docs/how-to/retries.md shows the server
// and the client.
package idempotency

import (
	"fmt"

	"github.com/cratewire/cratewire/internal/keystore"
)

// Store keeps keys and their answers for 24 hours. It is safe for concurrent use, and
// may serve several APIs. The zero value cannot be used.
type Store keystore.Handle

// InMemory returns a store that forgets its keys when the process ends.
//
// It takes at most 256 MiB, or [WithMaxBytes]. A key counts as 400 bytes more than its
// answer. It never drops a key early, since that could repeat a write. Instead, one caller
// may hold only half as much as is still free, which is a third of the whole at most. Past
// that, a request with a new key is answered 429, or 503 if the caller holds nothing and
// the store is full.
//
// Anonymous callers count by their peer address, and together may use a store of half the
// size. Behind a proxy they all count as one, which may fill a sixth of the whole.
func InMemory(options ...Option) *Store {
	m := newMemory()
	for _, option := range options {
		option(m)
	}
	return (*Store)(keystore.NewHandle(m))
}

// Option changes what [InMemory] does.
type Option func(*memory)

// WithMaxBytes bounds the store's memory. The default is 256 MiB. It panics below 64 KiB.
func WithMaxBytes(bytes int64) Option {
	if bytes < 64<<10 {
		panic(fmt.Sprintf("idempotency: a store of %d bytes is too small: give it at least 64 KiB", bytes))
	}
	return func(m *memory) { m.maxBytes = bytes }
}
