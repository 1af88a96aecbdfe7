package framework

import (
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/internal/keystore"
)

// WithIdempotency makes a POST, PUT, PATCH or DELETE with the header Idempotency-Key safe
// to repeat: its handler runs once, and later requests get the first answer. By default,
// and with a nil store, the header is ignored. So nil turns it off for one route of a group.
//
// A key belongs to one caller. Callers are told apart by their fields, without those that
// change when a token is renewed. To decide that yourself, give the caller's type the
// method CallerID() string.
func WithIdempotency(store *idempotency.Store) Option {
	var step pipeline.Step
	if store != nil {
		step = pipeline.Idempotent((*keystore.Handle)(store).Store())
	}
	return func(c *pipeline.Config) { c.Idempotency = step }
}
