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
// connection, on SQLite the only one that writes. Others do not see its rows yet, even
// after [DB.InTx] returns. So do slow work before the first write: until then, the handler
// holds no connection for more than 10 ms.
//
//   - Give background work a context of its own. With the request's, even under
//     context.WithoutCancel, a running transaction delays the answer. After 25 seconds
//     everything is rolled back, and the answer is 503.
//   - If the first write conflicts with another transaction, it is tried again, and so is
//     a procedure with @isolation, interceptors included. If a later write conflicts,
//     everything is rolled back, the answer is 409 with Retry-After, and the key is free.
//   - On PostgreSQL, a serializable [DB.InIsolatedTx] commits early, and so do the writes
//     before any transaction of a higher level. If the request then fails or its process
//     dies, a repeat gets IDEMPOTENCY_ANSWER_LOST. @isolation has no such gap.
//   - There is no quota, and answers are stored unencrypted. Turn keys off for routes
//     that only read, or that return secrets.
//
// Later requests delete expired keys, 200 at a time.
func (db *DB) Idempotency() *idempotency.Store {
	return (*idempotency.Store)(keystore.NewHandle(db.open().Keys))
}
