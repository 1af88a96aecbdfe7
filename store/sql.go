package store

import (
	"context"
	"database/sql"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// Exec runs a statement of your own, in the transaction of ctx or else in a new one,
// and returns how many rows it changed. No rule, validator or soft delete applies.
//
// Placeholders are $1, $2 and so on, on both engines. A time, a UUID and a decimal
// are bound in the form that the store keeps them in. A broken constraint is a 409
// or a 422.
func (db *DB) Exec(ctx context.Context, statement string, args ...any) (changed int64, err error) {
	err = db.open().Write(ctx, func(ctx context.Context, session pool.Session) (err error) {
		changed, err = session.Exec(ctx, db.statement(statement, args))
		return err
	})
	if err != nil {
		return 0, err
	}
	return changed, nil
}

// Row is a row of a query's result.
type Row interface {
	// Scan copies the columns into the destinations, as that of database/sql does. A
	// DateTime goes into a *time.Time, a **time.Time or a *sql.NullTime, in UTC.
	Scan(destinations ...any) error
}

// Query runs a query of your own, with arguments as for [DB.Exec], and returns what
// scan makes of each row. Scan must not use the database. Outside a transaction, a
// query that writes fails.
func Query[T any](ctx context.Context, db *DB, scan func(Row) (T, error), query string, args ...any) ([]T, error) {
	results := []T{}
	err := db.scan(ctx, db.statement(query, args), func(row Row) (more bool, err error) {
		result, err := scan(row)
		results = append(results, result)
		return true, err
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

// QueryRow is [Query] for the first row. The query runs when Scan is called, which
// returns [cstack.ErrNotFound] if there is no row.
func (db *DB) QueryRow(ctx context.Context, query string, args ...any) Row {
	return scanFunc(func(destinations ...any) error {
		found := false
		err := db.scan(ctx, db.statement(query, args), func(row Row) (more bool, err error) {
			found = true
			return false, row.Scan(destinations...)
		})
		if err == nil && !found {
			return cstack.ErrNotFound
		}
		return err
	})
}

type scanFunc func(destinations ...any) error

func (f scanFunc) Scan(destinations ...any) error { return f(destinations...) }

func (db *DB) scan(ctx context.Context, statement engine.Statement, read func(Row) (more bool, err error)) error {
	return db.open().ReadOnly(ctx, func(ctx context.Context, session pool.Session) error {
		return session.Scan(ctx, statement, func(rows *sql.Rows) (bool, error) {
			return read(scanFunc(func(destinations ...any) error {
				return rows.Scan(convertEach(destinations, inUTC)...)
			}))
		})
	})
}

func (db *DB) statement(text string, args []any) engine.Statement {
	return engine.Statement{SQL: text, Args: convertEach(args, func(arg any) any {
		return db.open().Engine.Argument(engine.Plain(arg))
	})}
}

func convertEach(values []any, convert func(any) any) []any {
	converted := make([]any, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}
