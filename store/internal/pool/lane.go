package pool

import (
	"context"
	"database/sql"
	"sync"

	"golang.org/x/sync/semaphore"
)

// Connections is a set of connections with a queue. Without it database/sql would
// serve those who wait in random order, and an unlucky call would run out of time.
type Connections struct {
	db    *sql.DB
	size  int
	queue *semaphore.Weighted

	closingIdle sync.Mutex
}

// NewConnections lets lanes use size connections of db. It leaves one more for a probe.
func NewConnections(db *sql.DB, size int) *Connections {
	db.SetMaxOpenConns(size + 1)
	db.SetMaxIdleConns(size + 1)
	return &Connections{db: db, size: size, queue: semaphore.NewWeighted(int64(size))}
}

// closeIdle is for when one connection was found dead: the others are then too.
func (c *Connections) closeIdle() {
	c.closingIdle.Lock()
	defer c.closingIdle.Unlock()
	c.db.SetMaxIdleConns(0)
	c.db.SetMaxIdleConns(c.size + 1)
}

// Lane is the share of a set of connections that one kind of work may hold at once.
type Lane struct {
	connections *Connections
	size        int64
	queue       *semaphore.Weighted
}

// Lane returns a new lane that holds at most size of the connections.
func (c *Connections) Lane(size int) *Lane {
	return &Lane{connections: c, size: int64(size), queue: semaphore.NewWeighted(int64(size))}
}

// Pause waits until the lane is empty, and keeps it so until resume is called.
func (l *Lane) Pause(ctx context.Context) (resume func(), err error) {
	if err := l.queue.Acquire(ctx, l.size); err != nil {
		return nil, err
	}
	return func() { l.queue.Release(l.size) }, nil
}

// enter waits for a turn, and returns a connection. Close it, and then call leave.
func (l *Lane) enter(ctx context.Context) (*sql.Conn, error) {
	if err := l.queue.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	if err := l.connections.queue.Acquire(ctx, 1); err != nil {
		l.queue.Release(1)
		return nil, err
	}
	conn, err := l.connections.db.Conn(ctx)
	if err != nil {
		l.leave()
		return nil, err
	}
	return conn, nil
}

func (l *Lane) leave() {
	l.connections.queue.Release(1)
	l.queue.Release(1)
}
