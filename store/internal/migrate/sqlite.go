package migrate

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3/database"
)

const sqliteTables = `SELECT name FROM sqlite_schema WHERE type = 'table'`

// SQLite applies the files in the folder sqlite that db lacks, all or none. It waits
// for another process as long as db's busy timeout says.
func SQLite(ctx context.Context, db *sql.DB, migrations fs.FS) error {
	files, err := readFolder(migrations, "sqlite")
	if err != nil {
		return err
	}
	h, err := newHistory(files, database.DialectSQLite3, sqliteTables)
	if err != nil {
		return err
	}
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	// Most starts have nothing to do, and need not wait for a writer.
	pending, err := h.pending(ctx, conn)
	if err != nil || len(pending) == 0 {
		return err
	}
	// With foreign keys on, dropping a table in order to rebuild it would fire its
	// cascades. The setting cannot change within a transaction.
	if _, err := conn.ExecContext(ctx, `PRAGMA foreign_keys = OFF`); err != nil {
		return err
	}
	err = applyLocked(ctx, conn, h)
	reset := `PRAGMA legacy_alter_table = OFF; PRAGMA foreign_keys = ON`
	if err != nil {
		reset = `ROLLBACK; ` + reset
	}
	if _, err := conn.ExecContext(context.WithoutCancel(ctx), reset); err != nil {
		// Closing the connection rolls back too, and nobody else gets its settings.
		_ = conn.Raw(func(any) error { return driver.ErrBadConn })
	}
	return err
}

func applyLocked(ctx context.Context, conn *sql.Conn, h *history) error {
	if _, err := conn.ExecContext(ctx, `BEGIN IMMEDIATE`); err != nil {
		return err
	}
	pending, err := h.pending(ctx, conn)
	if err != nil {
		return err
	}
	for _, f := range pending {
		if f.noTransaction {
			return fmt.Errorf("%s: NO TRANSACTION is for PostgreSQL only; remove it, since foreign keys are off during a migration anyway", f.name)
		}
	}
	if len(pending) > 0 {
		rebuilds := rebuilder{conn: conn}
		if err := run(ctx, pending, rebuilds.exec); err != nil {
			return err
		}
		if err := checkForeignKeys(ctx, conn); err != nil {
			return fmt.Errorf("after %s: %w", pending[len(pending)-1].name, err)
		}
	}
	if err := h.record(ctx, conn, pending); err != nil {
		return err
	}
	_, err = conn.ExecContext(ctx, `COMMIT`)
	return err
}

func checkForeignKeys(ctx context.Context, conn *sql.Conn) error {
	var child, parent string
	err := conn.QueryRowContext(ctx, `SELECT "table", parent FROM pragma_foreign_key_check`).Scan(&child, &parent)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	return fmt.Errorf("a row of %s refers to a row that %s does not have; change or delete it in the migration, where cascades do not fire", child, parent)
}
