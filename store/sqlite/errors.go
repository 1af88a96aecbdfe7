package sqlite

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	driver "modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/cratewire/cratewire/store/internal/engine"
)

var nullColumn = regexp.MustCompile(`NOT NULL constraint failed: [^.]*\.(\S+)`)

var missingName = regexp.MustCompile(`no such (table|column): | has no column named `)

func (*sqlite) Explain(err error) *engine.Error {
	failure := &engine.Error{Cause: err}
	switch {
	case hasCode(err, sqlite3.SQLITE_CONSTRAINT_UNIQUE, sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY, sqlite3.SQLITE_CONSTRAINT_ROWID):
		failure.Reason = engine.NotUnique
	// RESTRICT has the code of a trigger.
	case hasCode(err, sqlite3.SQLITE_CONSTRAINT) && strings.Contains(err.Error(), "FOREIGN KEY constraint failed"):
		failure.Reason = engine.ForeignKey
	case hasCode(err, sqlite3.SQLITE_CONSTRAINT_NOTNULL):
		failure.Reason = engine.NullValue
		if match := nullColumn.FindStringSubmatch(err.Error()); match != nil {
			failure.Column = match[1]
		}
	case hasCode(err, sqlite3.SQLITE_CONSTRAINT_CHECK, sqlite3.SQLITE_TOOBIG):
		failure.Reason = engine.BadValue
	case hasCode(err, sqlite3.SQLITE_READONLY):
		failure.Reason = engine.ReadOnly
	case hasCode(err, sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PROTOCOL):
		failure.Reason = engine.Unavailable
	case hasCode(err, sqlite3.SQLITE_ERROR) && missingName.MatchString(err.Error()):
		failure.Cause = engine.Unmigrated(err)
	}
	return failure
}

// hasCode reports whether err has any of the codes, primary or extended.
func hasCode(err error, codes ...int) bool {
	failure, ok := errors.AsType[*driver.Error](err)
	return ok && (slices.Contains(codes, failure.Code()) || slices.Contains(codes, failure.Code()&0xff))
}
