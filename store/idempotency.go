package store

import (
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/internal/keystore"
)

// Idempotency returns a store for framework.WithIdempotency that keeps its keys in the
// database, where all replicas find them. The first request with a key creates its tables.
//
// What the handler of such a request writes through db, with its context, is one
// transaction that commits with the key and the answer. So after a crash, a panic or a 5xx
// there is either all of it or none. From its first write to its end the handler holds a
// connection, on SQLite the only one that writes, and others do not see its rows yet.
func (db *DB) Idempotency() *idempotency.Store {
	return (*idempotency.Store)(keystore.NewHandle(db.open().Keys))
}
