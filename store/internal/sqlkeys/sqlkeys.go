// Package sqlkeys keeps idempotency keys in a database, and commits each with the writes
// of its request.
//
// A request that is running is known in one of two ways. At first its transaction holds a
// lock, which costs little and goes the moment that the process dies. If its handler is slow
// to write, it trades the lock for a lease, a row that it renews, and holds no connection.
package sqlkeys

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/cratewire/cratewire/internal/keystore"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// Store implements [keystore.Store].
type Store struct {
	pool    *pool.Pool
	dialect Dialect
	sql     statements
	// upkeep is the lane for leases, which should not wait behind long transactions.
	upkeep *pool.Lane

	hasTables atomic.Bool
	nextSweep atomic.Int64
	// running has the claims of this process by ID, so that a duplicate need not wait for a connection.
	running sync.Map
}

// New returns the keys of a database. It leaves that untouched until the first claim.
func New(p *pool.Pool, dialect Dialect, upkeep *pool.Lane) *Store {
	return &Store{pool: p, dialect: dialect, sql: newStatements(dialect), upkeep: upkeep}
}

// Claim implements [keystore.Store].
func (s *Store) Claim(ctx context.Context, request keystore.Request) (keystore.Claim, []byte, error) {
	if other, ok := s.running.Load(request.ID); ok {
		answer, err := keystore.Record{Fingerprint: other.(*claim).request.Fingerprint, IsRunning: true}.Replay(request)
		return nil, answer, err
	}
	if err := s.createTables(ctx); err != nil {
		return nil, nil, err
	}
	s.sweep(ctx)

	c := &claim{store: s, request: request, owner: rand.Int64()}
	found, err := s.lockAndFind(ctx, c)
	if err != nil {
		s.hasTables.Store(false) // They may have been dropped.
		return nil, nil, err
	}
	if found == (keyState{}) {
		if _, isRunning := s.running.LoadOrStore(request.ID, c); !isRunning {
			c.start()
			return c, nil, nil
		}
	}
	c.held.End(ctx)
	switch {
	case found.isExpired:
		if err := s.exec(ctx, s.pool.Writes, statement(s.sql.dropOldKey, request.ID[:])); err != nil {
			return nil, nil, err
		}
		return s.Claim(ctx, request)
	case found.record == nil:
		return nil, nil, keystore.ErrInUse
	}
	found.record.IsRunning = found.isLeased
	answer, err := found.record.Replay(request)
	return nil, answer, err
}

// keyState is what the database knows of a key. It is zero for one that is free.
type keyState struct {
	isLocked, isLeased, isExpired bool
	record                        *keystore.Record
}

// lockAndFind begins c's transaction. The key is read by a statement after the one that
// locks it, which therefore sees all that the lock's last holder committed.
func (s *Store) lockAndFind(ctx context.Context, c *claim) (found keyState, err error) {
	id := c.request.ID[:]
	var batch engine.Batch
	if s.sql.tryLockKey != "" {
		batch.Statements = append(batch.Statements, statement(s.sql.tryLockKey, int64(binary.BigEndian.Uint64(id))))
	}
	find := len(batch.Statements)
	batch.Statements = append(batch.Statements, statement(s.sql.find, id))
	batch.Read = func(index int, row engine.Row) {
		if index == find {
			found.add(row)
		} else {
			found = keyState{isLocked: !row.Bool(0)}
		}
	}
	c.held, err = s.pool.Hold(ctx, batch, pool.Notes{Running: c.lease, Written: c.insert(nil), Reopened: s.sql.limitSilence})
	return found, err
}

// add takes a row of [statements.find].
func (k *keyState) add(row engine.Row) {
	const isLive, fingerprint, answer = 0, 1, 2
	switch {
	case row.IsNull(fingerprint):
		k.isLeased = row.Bool(isLive)
	case !row.Bool(isLive):
		k.isExpired = true
	default:
		k.record = new(keystore.Record)
		copy(k.record.Fingerprint[:], row.Bytes(fingerprint))
		if !row.IsNull(answer) {
			k.record.Answer = row.Bytes(answer)
		}
	}
}

func (s *Store) exec(ctx context.Context, lane *pool.Lane, statement engine.Statement) error {
	return s.pool.WriteApart(ctx, lane, func(ctx context.Context, session pool.Session) error {
		_, err := session.Exec(ctx, statement)
		return err
	})
}
