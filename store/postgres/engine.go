package postgres

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/migrate"
)

// postgres implements [engine.Engine].
type postgres struct {
	dialect
	config *pgx.ConnConfig
	db     *sql.DB
	pooled bool
}

func (*postgres) Name() string { return string(store.Postgres) }

func (p *postgres) Close() error { return p.db.Close() }

// Begin always names the level, since the server's default may be any.
func (p *postgres) Begin(ctx context.Context, conn *sql.Conn, options sql.TxOptions) error {
	command := "BEGIN ISOLATION LEVEL " + strings.ToUpper(max(options.Isolation, sql.LevelReadCommitted).String())
	if options.ReadOnly {
		command += " READ ONLY"
	}
	if p.pooled {
		command += localNoJIT
	}
	_, err := conn.ExecContext(ctx, command)
	return err
}

// allBinary is one format, which the protocol applies to every column.
var allBinary = []any{pgx.QueryResultFormats{pgx.BinaryFormatCode}}

// Query goes past database/sql, which would box and copy every value.
func (p *postgres) Query(ctx context.Context, conn *sql.Conn, statement engine.Statement, read func(engine.Row) error) error {
	return conn.Raw(func(driverConn any) error {
		native := driverConn.(*stdlib.Conn).Conn()
		if p.pooled && risksJIT(native, statement.SQL) {
			return pgx.BeginTxFunc(ctx, native, withoutJIT, func(pgx.Tx) error { return query(ctx, native, statement, read) })
		}
		return query(ctx, native, statement, read)
	})
}

func query(ctx context.Context, conn *pgx.Conn, statement engine.Statement, read func(engine.Row) error) error {
	args := slices.Concat(allBinary, statement.Args)
	rows, err := conn.Query(ctx, statement.SQL, args...)
	if err != nil {
		return err
	}
	return readRows(rows, read)
}

func readRows(rows pgx.Rows, read func(engine.Row) error) error {
	defer rows.Close()
	current := &row{Failure: new(engine.Failure)}
	for rows.Next() {
		current.values = rows.RawValues()
		if err := read(current); err != nil {
			return abandon(rows, err)
		}
		if err := current.Err(); err != nil {
			return abandon(rows, err)
		}
	}
	return rows.Err()
}

// abandon returns why the rows are left, unless the server fails on the rest of them. That
// aborts the transaction, whose COMMIT would then roll back with no error.
func abandon(rows pgx.Rows, cause error) error {
	rows.Close()
	if failure, ok := errors.AsType[*pgconn.PgError](rows.Err()); ok {
		return failure
	}
	return cause
}

func (*postgres) Argument(value any) any { return value }

func (p *postgres) Migrate(ctx context.Context, migrations fs.FS) error {
	db := openForDDL(p.config)
	defer db.Close()
	return migrate.Postgres(ctx, db, migrations)
}

// openForDDL keeps no prepared statements, since a migration changes what they mean.
func openForDDL(config *pgx.ConnConfig) *sql.DB {
	unprepared := *config
	unprepared.DefaultQueryExecMode = pgx.QueryExecModeExec
	return stdlib.OpenDB(unprepared)
}
