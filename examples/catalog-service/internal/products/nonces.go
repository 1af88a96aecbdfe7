package products

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/store"
)

// sweepInterval is how often expired nonces are deleted. They are kept that much
// longer, too, for replicas whose clocks are behind.
const sweepInterval = time.Minute

// Nonces remembers signed requests in the database, so that one which any replica
// has served is refused by all. It is a cose.NonceStore. Its table is not in the
// schema, and holds times as nanoseconds since 1970.
type Nonces struct {
	db        *store.DB
	nextSweep atomic.Int64
}

// Nonces returns a nonce store in the catalog's database.
func (c *Catalog) Nonces() *Nonces { return &Nonces{db: c.db} }

// Add records nonce until expires, and reports whether it was new.
func (n *Nonces) Add(ctx context.Context, nonce string, expires time.Time) (added bool, err error) {
	if err := n.sweep(ctx); err != nil {
		return false, err
	}
	count, err := n.db.Exec(ctx, "INSERT INTO nonces (nonce, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING", nonce, expires.UnixNano())
	return count > 0, err
}

// sweep deletes expired nonces, if it is time to.
func (n *Nonces) sweep(ctx context.Context) error {
	now := time.Now()
	due := n.nextSweep.Load()
	if now.UnixNano() < due || !n.nextSweep.CompareAndSwap(due, now.Add(sweepInterval).UnixNano()) {
		return nil
	}
	_, err := n.db.Exec(ctx, "DELETE FROM nonces WHERE expires_at < $1", now.Add(-sweepInterval).UnixNano())
	return err
}
