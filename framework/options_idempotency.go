package framework

import (
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/internal/keystore"
)

// WithIdempotency makes a POST, PUT, PATCH or DELETE with the header Idempotency-Key safe
// to repeat: its handler runs once, and later requests get the first answer. Give it
// [idempotency.InMemory], or the result of a store.DB's method Idempotency. By default, and
// with a nil store, the header is ignored, so nil turns keys off for one route of a group.
//
// The response to a request with a key is held back until the handler returns. If the
// client leaves, the handler goes on for up to five minutes. A raw body or a form is read
// whole before the handler, past 1 MiB into a temporary file, so set the route's [Limits]
// to suit.
//
// # Whose key it is
//
// A key belongs to one caller, and to the request's [Signer] if it has one. The name of the
// caller's type counts, and the first of these that applies:
//   - If the caller has the method CallerID() string, that text. A caller for whom it is
//     empty counts as anonymous.
//   - If it has a field or claim sub, id or userId, that one, with iss, tid and any tenant,
//     org, realm, account or workspace. If another field differs, a repeat is answered 422.
//   - Otherwise the whole value, unexported fields too.
//
// Times are left out, and so are exp, iat, nbf, jti and similar claims, so that a renewed
// token finds its key. Write CallerID if a caller has other fields that change, such as a
// balance. A caller that holds a lock, a function or a cycle needs it too, or a request
// with a key is answered 500.
//
// Anonymous requests are told apart by their Authorization header, and a repeat with other
// cookies is answered 422. Among them the key is the only secret, so it must be random.
func WithIdempotency(store *idempotency.Store) Option {
	var step pipeline.Step
	if store != nil {
		step = pipeline.Idempotent((*keystore.Handle)(store).Store())
	}
	return func(c *pipeline.Config) { c.Idempotency = step }
}
