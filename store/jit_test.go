package store_test

import (
	"context"
	"testing"

	"github.com/cratewire/cratewire/store"
)

// PostgreSQL would take far longer to compile nested rules than to run them.
func TestStatementsAreNotCompiled(t *testing.T) {
	onBoth(t, func(f fixture) {
		if f.db.Engine() != store.Postgres {
			return
		}
		expectOff := func(ctx context.Context, query string) {
			var jit string
			err := f.db.QueryRow(ctx, query).Scan(&jit)
			if jit != "off" {
				f.Errorf("%s: got %q (%v)", query, jit, err)
			}
		}
		expectOff(f.Context(), `SELECT (SELECT (SELECT current_setting('jit')))`)
		f.succeed(f.db.InTx(f.Context(), func(ctx context.Context) error {
			expectOff(ctx, `SELECT current_setting('jit')`)
			return nil
		}))
	})
}
