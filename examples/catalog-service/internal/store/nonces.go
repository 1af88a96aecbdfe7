package store

import (
	"context"
	"database/sql"
	"time"
)

// sweepInterval is how often expired nonces are deleted. They are kept that much
// longer, too, for replicas whose clocks are behind.
const sweepInterval = time.Minute

// Nonces remembers signed requests in the database, so that one which any replica
// has served is refused by all. It is a cose.NonceStore.
type Nonces struct {
	store *Store
}

// Nonces returns the nonce store in the catalog's database.
func (s *Store) Nonces() Nonces { return Nonces{s} }

// Add records nonce until expires, and reports whether it was new.
func (n Nonces) Add(ctx context.Context, nonce string, expires time.Time) (added bool, err error) {
	err = n.store.write(ctx, func(ctx context.Context, tx *sql.Tx) (err error) {
		if err := n.sweep(ctx, tx); err != nil {
			return err
		}
		added, err = changesRow(ctx, tx, "INSERT INTO nonces (nonce, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING", nonce, nanoseconds(expires))
		return err
	})
	return added && err == nil, err
}

// sweep deletes expired nonces, if it is time to.
func (n Nonces) sweep(ctx context.Context, tx *sql.Tx) error {
	now, due := time.Now(), n.store.nextSweep.Load()
	if nanoseconds(now) < due || !n.store.nextSweep.CompareAndSwap(due, nanoseconds(now.Add(sweepInterval))) {
		return nil
	}
	_, err := tx.ExecContext(ctx, "DELETE FROM nonces WHERE expires_at < $1", nanoseconds(now.Add(-sweepInterval)))
	return err
}

func changesRow(ctx context.Context, tx *sql.Tx, statement string, args ...any) (bool, error) {
	result, err := tx.ExecContext(ctx, statement, args...)
	if err != nil {
		return false, err
	}
	changed, err := result.RowsAffected()
	return changed > 0, err
}
