// Package engine is the seam between the store and a database: all that differs
// between SQLite and PostgreSQL. Packages sqlite and postgres fill it.
package engine

import (
	"context"
	"database/sql"
	"io/fs"
)

// Engine runs statements on the connections of one database.
type Engine interface {
	Dialect

	// Name is "sqlite" or "postgres".
	Name() string
	// Begin starts a transaction.
	Begin(ctx context.Context, conn *sql.Conn, options sql.TxOptions) error
	// Query passes each row of the result to read, until that fails. A row is
	// valid only during the call.
	Query(ctx context.Context, conn *sql.Conn, statement Statement, read func(Row) error) error
	// Batch runs statements in order until one fails, in one round trip if it can.
	Batch(ctx context.Context, conn *sql.Conn, batch Batch) error
	// KeepAlive keeps the server from taking a connection's transaction for abandoned.
	// Another goroutine may be using the connection.
	KeepAlive(conn *sql.Conn)
	// Explain returns what an error of the driver means.
	Explain(err error) *Error
	// Argument returns the stored form of a value in a user's own statement.
	Argument(value any) any
	// Migrate applies the migrations that the database lacks.
	Migrate(ctx context.Context, migrations fs.FS) error
	// Close closes every connection.
	Close() error
}

// Statement is SQL with the values of its placeholders.
type Statement struct {
	SQL  string
	Args []any
}

// Batch is statements that need not wait for each other's results.
type Batch struct {
	// Begins starts a transaction first, which is read committed.
	Begins bool
	// Statements are few and fixed. Their arguments are []byte, int64 or nil.
	Statements []Statement
	// Read is given each row of a result, with the index of its statement. It may be nil
	// if there are none.
	Read func(index int, row Row)
}

// Binder keeps the argument of a statement, and returns its position, from 1.
type Binder func(argument any) (position int)

// Dialect spells the parts of a statement. Its arguments named column are SQL, and
// each method binds its values in the order of the text that it returns.
type Dialect interface {
	// Value returns the placeholder of a value, which may be nil.
	Value(bind Binder, t Type, value any) string
	// Result returns a column in the form that [Row] reads.
	Result(column string, t Type) string
	// Comparable makes an expression compare and sort as a column of its type does.
	Comparable(expression string, t Type) string
	// In tests a column against one or more values.
	In(bind Binder, column string, t Type, values []any) string
	// Contains tests for text within a column, minding letter case.
	Contains(bind Binder, column, text string) string
	// StartsWith tests for text at the start of a column, minding letter case.
	StartsWith(bind Binder, column, text string) string
	// Lock returns the clause by which a SELECT locks its rows, after a space.
	Lock(lock Lock) string
	// Ping returns a cheap query that needs the database.
	Ping() string
	// TakeTurns returns a statement that waits until no other transaction which ran
	// it is open. It is empty if writers always take turns.
	TakeTurns() string
	// Page returns the query for a page, which may have to look at many rows to find it.
	// It works out the results only for those of the page, and stops when its context ends.
	Page(page Page) string
}

// Page is the parts of a query, as SQL.
type Page struct {
	// Clauses go from FROM to LIMIT, and give Table the name Alias.
	Clauses string
	// Table and Key are empty for a view, whose rows are not to be looked up twice.
	Table, Alias, Key string
	Results           string
}

// Lock is what a SELECT keeps other transactions from doing to its rows.
type Lock int

// The locks, weakest first.
const (
	NoLock    Lock = iota
	ForShare       // changing them
	ForChange      // also locking them
	ForUpdate      // also adding rows that refer to them
)
