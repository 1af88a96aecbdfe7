package postgres

import (
	"strings"

	"github.com/jackc/pgx/v5"
)

// PostgreSQL compiles a statement whose estimated cost is high, which that of nested
// rules and filters soon is. On a handful of rows that can take half a minute, and
// cannot be cancelled. So the compiler is turned off.

// turnOffJIT does it for whole sessions, unless the URL sets jit.
func turnOffJIT(config *pgx.ConnConfig) {
	if _, isSet := config.RuntimeParams["jit"]; !isSet {
		config.RuntimeParams["jit"] = "off"
	}
}

// setNoJIT follows a BEGIN behind a pooler, which refuses that parameter.
const (
	setNoJIT   = "SET LOCAL jit = off"
	localNoJIT = "; " + setNoJIT
)

var withoutJIT = pgx.TxOptions{BeginQuery: "BEGIN ISOLATION LEVEL READ COMMITTED" + localNoJIT}

// risksJIT reports whether a statement is worth a transaction of its own, which costs
// two more round trips. A small one is compiled quickly.
func risksJIT(conn *pgx.Conn, sql string) bool {
	const idle = 'I'
	return conn.PgConn().TxStatus() == idle && strings.Count(sql, "SELECT ") > 3
}
