package pool

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// Session is a connection that has been lent out. Its methods return the error of
// their callback as it is, and that of the database as [Pool.Explain] words it.
type Session struct {
	pool *Pool
	lane *Lane
	conn *sql.Conn
}

func (p *Pool) connect(ctx context.Context, lane *Lane) (Session, error) {
	conn, err := lane.enter(ctx)
	return Session{pool: p, lane: lane, conn: conn}, p.Explain(ctx, err)
}

// release gives the connection back. The error is what its use ended in.
func (s Session) release(err error) {
	// After a failover the old primary only reads, and a new connection finds the new one.
	if reason := engine.ReasonOf(err); reason == engine.ConnectionLost || reason == engine.ReadOnly {
		s.discard()
		s.lane.connections.closeIdle()
	}
	_ = s.conn.Close() // It fails only for one that was discarded.
	s.lane.leave()
	if notify, ok := s.pool.afterRelease.Load(s.conn); ok {
		s.pool.afterRelease.Delete(s.conn)
		notify.(func())()
	}
}

// AfterRelease has notify called once the session's outermost transaction has ended, in whatever
// way. It replaces any function that was given before.
func (s Session) AfterRelease(notify func()) { s.pool.afterRelease.Store(s.conn, notify) }

// discard closes the connection, which rolls back what it had begun.
func (s Session) discard() {
	_ = s.conn.Raw(func(any) error { return driver.ErrBadConn })
}

// Query passes each row of a statement that the store built to read.
func (s Session) Query(ctx context.Context, statement engine.Statement, read func(engine.Row) error) error {
	var readErr error
	err := s.pool.Engine.Query(ctx, s.conn, statement, func(row engine.Row) error {
		readErr = read(row)
		return readErr
	})
	if readErr != nil && errors.Is(err, readErr) { // The rows that were left may have failed too.
		return readErr
	}
	return s.finish(ctx, err)
}

// Exists reports whether a statement that the store built gives a row.
func (s Session) Exists(ctx context.Context, statement engine.Statement) (found bool, err error) {
	err = s.Query(ctx, statement, func(engine.Row) error {
		found = true
		return nil
	})
	return found, err
}

// Exec runs a statement, and returns how many rows it changed.
func (s Session) Exec(ctx context.Context, statement engine.Statement) (int64, error) {
	result, err := s.conn.ExecContext(ctx, statement.SQL, statement.Args...)
	if err != nil {
		return 0, s.finish(ctx, err)
	}
	changed, err := result.RowsAffected()
	return changed, s.finish(ctx, err)
}

// Scan passes each row of a user's statement to read, until that returns false.
func (s Session) Scan(ctx context.Context, statement engine.Statement, read func(*sql.Rows) (more bool, err error)) error {
	rows, err := s.conn.QueryContext(ctx, statement.SQL, statement.Args...)
	if err != nil {
		return s.finish(ctx, err)
	}
	defer rows.Close()
	for more := true; more && rows.Next(); {
		more, err = read(rows)
		if err != nil {
			return err
		}
	}
	if err := rows.Close(); err != nil {
		return s.finish(ctx, err)
	}
	return s.finish(ctx, rows.Err())
}

func (s Session) batch(ctx context.Context, batch engine.Batch) error {
	return s.finish(ctx, s.pool.Engine.Batch(ctx, s.conn, batch))
}

// control runs a statement such as COMMIT. It goes on if the caller leaves, so that
// its result is known.
func (s Session) control(ctx context.Context, command string) error {
	ctx, stop := s.pool.watch(context.WithoutCancel(ctx))
	defer stop()
	_, err := s.conn.ExecContext(ctx, command)
	return s.finish(ctx, err)
}

func (s Session) finish(ctx context.Context, err error) error {
	if err == nil {
		s.pool.answers.Add(1)
	}
	return s.pool.Explain(ctx, err)
}
