package outbox

// Dialect is the SQL that differs between the engines.
type Dialect struct {
	create []string
	// isEmbedded is set if the database runs in this process.
	isEmbedded bool
	// lockTables is empty where writers always take turns.
	lockTables string
	// hasTable gives a row if there is a table of the name $1.
	hasTable string

	// The database's time, so that the clocks of replicas do not matter: as a column holds it, that
	// of a day ago, and in milliseconds since 1970.
	now, dayAgo, millis string
	// head is the last position that was given, and hasUnnumbered whether an event waits for one.
	head, hasUnnumbered string
	// skipLocked ends a SELECT that passes over the rows which others are changing.
	skipLocked string
}

// Postgres takes only locks and settings that end with the transaction, as a pooler needs.
var Postgres = &Dialect{
	create:     postgresTables,
	lockTables: lockTables,
	// Within a transaction, to_regclass can remember that a table was missing.
	hasTable: `SELECT 1 WHERE to_regclass($1::text) IS NOT NULL
		OR EXISTS (SELECT 1 FROM pg_catalog.pg_tables WHERE schemaname = current_schema() AND tablename = $1::text)`,
	now:           `clock_timestamp()`,
	dayAgo:        `statement_timestamp() - interval '24 hours'`,
	millis:        `(date_part('epoch', clock_timestamp()) * 1000)::bigint`,
	head:          `(SELECT head FROM cratewire_event_state)`,
	hasUnnumbered: `(SELECT min(cratewire_serial) FROM cratestack_event_outbox WHERE cratewire_position IS NULL AND cratewire_serial <> 0) IS NOT NULL`,
	skipLocked:    `FOR UPDATE SKIP LOCKED`,
}

// SQLite gives an event its position when it is inserted.
var SQLite = &Dialect{
	create:        sqliteTables,
	isEmbedded:    true,
	hasTable:      `SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = $1`,
	now:           `strftime('%Y-%m-%dT%H:%M:%f000Z')`,
	dayAgo:        `strftime('%Y-%m-%dT%H:%M:%f000Z', 'now', '-24 hours')`,
	millis:        `CAST(unixepoch('subsec') * 1000 AS INTEGER)`,
	head:          `coalesce((SELECT seq FROM sqlite_sequence WHERE name = 'cratestack_event_outbox'), 0)`,
	hasUnnumbered: `FALSE`,
}
