package cose

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
	"time"
)

// NonceStore remembers the requests that a [Server] has taken, so that it takes
// none twice. It must be safe for concurrent use.
type NonceStore interface {
	// Add records nonce, and reports whether it was new. It must be atomic: of
	// several calls with one nonce, from any replica, at most one reports true.
	// The nonce must be kept until expires, and may be kept longer.
	//
	// A nonce is 64 lowercase hex digits, and comes from a verified request. An
	// error, as from a store that is full or unreachable, is answered 503.
	Add(ctx context.Context, nonce string, expires time.Time) (added bool, err error)
}

// MemoryNonceStore is a bounded [NonceStore] for a single process. It never
// forgets a nonce early: when it is full, Add fails until some have expired.
// What it holds is lost on a restart.
type MemoryNonceStore struct {
	capacity int

	mu       sync.Mutex
	held     map[nonceDigest]struct{}
	expiring map[int64][]nonceDigest // by the Unix second in which they expire
	swept    int64                   // the Unix second of the last sweep
}

// nonceDigest is smaller than a nonce, and has no pointer for the collector to follow.
type nonceDigest [16]byte

// NewMemoryNonceStore returns a store for up to capacity nonces. Its memory grows
// with use, by less than 100 bytes for each.
func NewMemoryNonceStore(capacity int) *MemoryNonceStore {
	return &MemoryNonceStore{capacity: capacity, held: map[nonceDigest]struct{}{}, expiring: map[int64][]nonceDigest{}}
}

// Add implements [NonceStore].
func (s *MemoryNonceStore) Add(_ context.Context, nonce string, expires time.Time) (added bool, err error) {
	sum := sha256.Sum256([]byte(nonce))
	digest := nonceDigest(sum[:])

	s.mu.Lock()
	defer s.mu.Unlock()
	s.sweep(time.Now().Unix())
	if _, ok := s.held[digest]; ok {
		return false, nil
	}
	if len(s.held) >= s.capacity {
		return false, fmt.Errorf("the nonce store is full: its capacity is %d", s.capacity)
	}
	s.held[digest] = struct{}{}
	s.expiring[expires.Unix()] = append(s.expiring[expires.Unix()], digest)
	return true, nil
}

// sweep drops, once a second, the nonces that expired before the second now.
func (s *MemoryNonceStore) sweep(now int64) {
	if now == s.swept {
		return
	}
	s.swept = now
	for second, digests := range s.expiring {
		if second < now {
			for _, digest := range digests {
				delete(s.held, digest)
			}
			delete(s.expiring, second)
		}
	}
}
