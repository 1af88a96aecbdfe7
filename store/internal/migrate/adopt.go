package migrate

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"slices"

	"github.com/pressly/goose/v3/database"

	"github.com/cratewire/cratewire/store/internal/outbox"
)

// Adoption is what [Adopt] found. postgres.Adoption explains its fields.
type Adoption struct {
	WasAdopted   bool
	Changes      []string
	AddsToOutbox bool
	Kept         []string
	Differences  []string
}

// While we wait for a table, so do all who come after us, so the wait is short.
const lockForAdoption = liftTimeouts + `; SET LOCAL lock_timeout = '10s'; SELECT pg_advisory_xact_lock(` + lockKey + `)`

// Adopt records the files in the folder postgres as applied to a database that has their
// tables already, and adds what is safe to add, in one transaction. It changes nothing
// in a dry run, or if it finds differences.
func Adopt(ctx context.Context, db *sql.DB, migrations fs.FS, dryRun bool) (Adoption, error) {
	files, err := readFolder(migrations, "postgres")
	if err != nil {
		return Adoption{}, err
	}
	h, err := newHistory(files, database.DialectPostgres, postgresTables)
	if err != nil {
		return Adoption{}, err
	}
	tx, err := db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return Adoption{}, err
	}
	defer tx.Rollback() //nolint:errcheck // After a commit it does nothing, and else the first error counts.
	if _, err := tx.ExecContext(ctx, lockForAdoption); err != nil {
		return Adoption{}, fmt.Errorf("waiting for another process that is migrating: %w", err)
	}
	state, err := h.read(ctx, tx)
	if err != nil || state.latest > 0 {
		return Adoption{WasAdopted: err == nil}, err
	}
	adoption, err := planAdoption(ctx, tx, files)
	if err != nil || len(adoption.Differences) > 0 {
		return Adoption{Differences: adoption.Differences}, err
	}
	adoption.AddsToOutbox = slices.Contains(state.tables, "cratestack_audit") || slices.Contains(state.tables, "cratestack_event_outbox")
	if dryRun {
		return adoption, nil
	}
	if err := adoption.apply(ctx, tx); err != nil {
		return Adoption{}, err
	}
	if err := h.record(ctx, tx, files); err != nil {
		return Adoption{}, err
	}
	return adoption, tx.Commit()
}

func planAdoption(ctx context.Context, tx *sql.Tx, files []file) (Adoption, error) {
	expected, err := expectedCatalog(ctx, tx, files)
	if err != nil {
		return Adoption{}, err
	}
	actual, err := readCatalog(ctx, tx)
	if err != nil {
		return Adoption{}, err
	}
	c := compare(expected, actual)
	for _, counter := range c.counters {
		// Rows that came with their ids, as from an import, leave a sequence behind.
		whereBehind := fmt.Sprintf("FROM %s HAVING max(%s) > (SELECT last_value - (NOT is_called)::int FROM %s)", counter.table, counter.column, counter.sequence)
		behind, err := texts(ctx, tx, "SELECT 'behind' "+whereBehind)
		if err != nil {
			return Adoption{}, fmt.Errorf("reading the sequence %s: %w", counter.sequence, err)
		}
		if len(behind) > 0 {
			c.change(fmt.Sprintf("LOCK TABLE %s IN SHARE MODE", counter.table))
			c.change(fmt.Sprintf("SELECT setval(%s, max(%s)) %s", literal(counter.sequence), counter.column, whereBehind))
		}
	}
	return c.Adoption, nil
}

func (a Adoption) apply(ctx context.Context, tx *sql.Tx) error {
	if a.AddsToOutbox {
		if err := outbox.Postgres.CreateTables(ctx, execOn(tx)); err != nil {
			return err
		}
	}
	for _, statement := range a.Changes {
		_, err := tx.ExecContext(ctx, statement)
		if isBlocked(err) {
			return fmt.Errorf("%s: %w; a transaction is using the table, so try again when it has ended", statement, err)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", statement, err)
		}
	}
	return nil
}
