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
		expectOff := func(ctx context.Context, query string) error {
			var jit string
			err := f.db.QueryRow(ctx, query).Scan(&jit)
			if jit != "off" {
				f.Errorf("%s: got %q (%v)", query, jit, err)
			}
			return nil
		}
		_ = expectOff(f.Context(), `SELECT (SELECT (SELECT current_setting('jit')))`)
		_ = f.db.InTx(f.Context(), func(ctx context.Context) error { return expectOff(ctx, `SELECT current_setting('jit')`) })
	})
}
