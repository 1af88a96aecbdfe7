package sqlite

import (
	"context"
	"database/sql"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	// maxLogBytes is four times the size at which SQLite itself tries to start over.
	maxLogBytes = 16 << 20
	// trimTimeout bounds how long new scans are held back.
	trimTimeout = 10 * time.Second
)

// logTrimmer keeps the write-ahead log short. SQLite starts it over only at a moment
// without readers, and while scans overlap there is none. So the trimmer makes one.
type logTrimmer struct {
	path          string
	writer        *sql.DB
	scans, writes *pool.Lane

	// limit rises while something, such as another process, keeps the log long.
	limit   atomic.Int64
	running sync.Mutex
	closed  context.Context
	close   context.CancelFunc
}

func newLogTrimmer(path string, writer *sql.DB, scans, writes *pool.Lane) *logTrimmer {
	t := &logTrimmer{path: path, writer: writer, scans: scans, writes: writes}
	t.closed, t.close = context.WithCancel(context.Background())
	t.limit.Store(maxLogBytes)
	return t
}

// trimIfLong returns at once, and trims in the background.
func (t *logTrimmer) trimIfLong() {
	if t.size() <= t.limit.Load() || !t.running.TryLock() {
		return
	}
	go func() {
		defer t.running.Unlock()
		if t.trim() {
			t.limit.Store(maxLogBytes)
		} else {
			t.limit.Store(t.size() + maxLogBytes)
		}
	}()
}

// trim reports whether it emptied the log. Writes go on while the scans finish, and
// lookups all the time.
func (t *logTrimmer) trim() bool {
	ctx, cancel := context.WithTimeout(t.closed, trimTimeout)
	defer cancel()
	for _, lane := range []*pool.Lane{t.scans, t.writes} {
		resume, err := lane.Pause(ctx)
		if err != nil {
			return false
		}
		defer resume()
	}
	var blocked bool
	var pages, copied int64
	err := t.writer.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&blocked, &pages, &copied)
	return err == nil && !blocked
}

func (t *logTrimmer) size() int64 {
	info, err := os.Stat(t.path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// stop ends a trim that is running, and waits for it.
func (t *logTrimmer) stop() {
	t.close()
	t.running.Lock()
	defer t.running.Unlock()
}
