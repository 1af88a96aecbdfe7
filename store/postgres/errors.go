package postgres

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// reasons maps an SQLSTATE, or the start of one, to its meaning. The first match counts.
var reasons = []struct {
	state  string
	reason engine.Reason
}{
	{"23505", engine.NotUnique},
	{"23503", engine.ForeignKey},
	{"23001", engine.ForeignKey}, // RESTRICT
	{"23502", engine.NullValue},
	{"23", engine.BadValue},
	{"22", engine.BadValue},
	{"54000", engine.BadValue}, // too large for an index
	{"40001", engine.Rival},
	{"40P01", engine.Rival},
	{"08", engine.ConnectionLost},
	{"57P", engine.ConnectionLost}, // the server ended the session
	{"25P03", engine.ConnectionLost},
	{"57", engine.Unavailable},    // statement_timeout
	{"55P03", engine.Unavailable}, // lock_timeout
	{"53", engine.Unavailable},    // out of disk, memory or connections
	{"58", engine.Unavailable},
}

const (
	readOnlyTransaction = "25006"
	duplicateStatement  = "42P05"
	unknownStatement    = "26000"
	undefinedColumn     = "42703"
	undefinedTable      = "42P01"
)

func (*postgres) Explain(err error) *engine.Error {
	failure := &engine.Error{Cause: err}
	_, cannotConnect := errors.AsType[*pgconn.ConnectError](err)
	answer, isAnswer := errors.AsType[*pgconn.PgError](err)
	switch {
	case cannotConnect:
		failure.Reason = engine.Unavailable
	case !isAnswer && isConnectionLost(err):
		failure.Reason = engine.ConnectionLost
	case !isAnswer:
	case answer.Code == duplicateStatement, answer.Code == unknownStatement:
		failure.Cause = fmt.Errorf("%w; if a pooler is in the way, add default_query_exec_mode=cache_describe to the URL", err)
	case answer.Code == undefinedColumn, answer.Code == undefinedTable:
		failure.Cause = engine.Unmigrated(err)
	case answer.Code == readOnlyTransaction:
		failure.Reason = engine.ReadOnly
	default:
		failure.Reason = reasonOf(answer.Code)
		failure.Column = answer.ColumnName
	}
	return failure
}

func reasonOf(state string) engine.Reason {
	for _, known := range reasons {
		if strings.HasPrefix(state, known.state) {
			return known.reason
		}
	}
	return engine.Other
}

func isConnectionLost(err error) bool {
	_, isNetwork := errors.AsType[net.Error](err)
	return isNetwork ||
		errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
