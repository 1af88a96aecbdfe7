package postgres

import "github.com/cratewire/cratewire/store/internal/sqlkeys"

// keysDialect takes only locks and settings that end with the transaction, as a pooler needs.
var keysDialect = sqlkeys.Dialect{
	Now:        "date_part('epoch', statement_timestamp())::bigint",
	Bytes:      "BYTEA",
	Integer:    "BIGINT",
	HasTable:   "SELECT 1 WHERE to_regclass($1::text) IS NOT NULL",
	SkipLocked: "FOR UPDATE SKIP LOCKED",
	// The number is "cw keys " in ASCII.
	LockTables:   "SELECT pg_advisory_xact_lock(7167232977619481376)",
	TryLockKey:   "SELECT pg_try_advisory_xact_lock($1), set_config('idle_in_transaction_session_timeout', '{milliseconds}', true)",
	LimitSilence: "SET LOCAL idle_in_transaction_session_timeout = {milliseconds}",
}
