package idempotency

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/keystore"
)

const (
	// entryBytes is what an entry takes beside its answer, with its places in the maps.
	entryBytes = 400
	// reservedBytes is set aside for the answer of a request that is running, so that a
	// short one always fits.
	reservedBytes = 2 << 10
)

var (
	errShareUsed = apierror.New(http.StatusTooManyRequests, "this caller holds too many idempotency keys: each is kept for 24 hours")
	errFull      = apierror.Unavailable("there is no room for another idempotency key just now")
)

// memory implements [keystore.Store].
type memory struct {
	maxBytes int64

	mutex   sync.Mutex
	entries map[keystore.Digest]*entry
	// finished is in the order in which the entries expire.
	finished []*entry

	bytes, anonymousBytes int64
	bytesBySender         map[keystore.Digest]int64
}

func newMemory() *memory {
	return &memory{maxBytes: 256 << 20, entries: map[keystore.Digest]*entry{}, bytesBySender: map[keystore.Digest]int64{}}
}

// entry is a key. It implements [keystore.Claim]. The store's mutex guards it.
type entry struct {
	store   *memory
	request keystore.Request
	answer  []byte
	bytes   int64
	// expires is zero while the request runs.
	expires time.Time
}

func (m *memory) Claim(_ context.Context, request keystore.Request) (keystore.Claim, []byte, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.removeExpired()
	if found := m.entries[request.ID]; found != nil {
		record := keystore.Record{Fingerprint: found.request.Fingerprint, IsRunning: found.expires.IsZero(), Answer: found.answer}
		answer, err := record.Replay(request)
		return nil, answer, err
	}
	claim := &entry{store: m, request: request}
	switch {
	case m.resize(claim, entryBytes+reservedBytes):
		m.entries[request.ID] = claim
		return claim, nil, nil
	case m.bytesBySender[request.Sender] > 0:
		return nil, nil, errShareUsed
	}
	return nil, nil, errFull
}

func (m *memory) removeExpired() {
	now := time.Now()
	for len(m.finished) > 0 && !now.Before(m.finished[0].expires) {
		m.remove(m.finished[0])
		m.finished[0] = nil
		m.finished = m.finished[1:]
	}
}

func (m *memory) remove(e *entry) {
	m.resize(e, 0)
	delete(m.entries, e.request.ID)
}

// resize books a new size for an entry, unless its sender's share is too small for that.
func (m *memory) resize(e *entry, bytes int64) (ok bool) {
	growth := bytes - e.bytes
	free := m.maxBytes - m.bytes
	if e.request.IsAnonymous {
		free = min(free, m.maxBytes/2-m.anonymousBytes)
	}
	held := m.bytesBySender[e.request.Sender] + growth
	if growth > 0 && held > (free-growth)/2 {
		return false
	}
	e.bytes = bytes
	m.bytes += growth
	if e.request.IsAnonymous {
		m.anonymousBytes += growth
	}
	m.bytesBySender[e.request.Sender] = held
	if held == 0 {
		delete(m.bytesBySender, e.request.Sender)
	}
	return true
}

func (*entry) Context(ctx context.Context) context.Context { return ctx }

func (*entry) HasWrites() bool { return false }

// Finish keeps the key alone if there is no room for the answer.
func (e *entry) Finish(_ context.Context, answer []byte) error {
	answer = slices.Clone(answer) // The copy's capacity is what the allocator really gave.
	m := e.store
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.resize(e, entryBytes+int64(cap(answer))) {
		e.answer = answer
	} else {
		m.resize(e, entryBytes)
	}
	e.expires = time.Now().Add(keystore.Lifetime)
	m.finished = append(m.finished, e)
	return nil
}

func (e *entry) Release(context.Context) {
	m := e.store
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if e.expires.IsZero() && m.entries[e.request.ID] == e {
		m.remove(e)
	}
}
