package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
)

// pool is connections, with a queue for them. database/sql serves those who wait
// in random order, so under load an unlucky call would run out of time.
type pool struct {
	*sql.DB
	queue
}

func newPool(connector driver.Connector, connections int) pool {
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return pool{db, make(queue, connections)}
}

// queue lets as many run at once as it has room for, in the order that they came.
type queue chan struct{}

func (q queue) inTurn(ctx context.Context, work func() error) error {
	select {
	case q <- struct{}{}:
		defer func() { <-q }()
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// read runs a query under the timeout, so that a database that has gone silent is
// reported like one that refuses.
func (s *Store) read(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	return s.explain(ctx, s.reader.inTurn(ctx, func() error { return work(ctx) }))
}

// write runs a transaction under the timeout.
func (s *Store) write(ctx context.Context, work func(context.Context, *sql.Tx) error) error {
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	return s.explain(ctx, s.transact(ctx, work))
}

// transact commits what work does, unless it fails.
func (s *Store) transact(ctx context.Context, work func(context.Context, *sql.Tx) error) error {
	return s.writer.inTurn(ctx, func() error {
		tx, err := s.writer.BeginTx(ctx, nil)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }()
		if err := work(ctx, tx); err != nil {
			return err
		}
		return tx.Commit()
	})
}
