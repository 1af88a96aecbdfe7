package sqlite

import "github.com/cratewire/cratewire/store/internal/sqlkeys"

// keysDialect has no locks, since the file's one write lock does their work.
var keysDialect = sqlkeys.Dialect{
	Now:          "unixepoch()",
	Bytes:        "BLOB",
	Integer:      "INTEGER",
	TableOptions: "STRICT",
	HasTable:     "SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = $1",
}
