// Package sqlite opens an SQLite file for the generated store. It needs no server and
// no cgo.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"runtime"
	"time"

	driver "modernc.org/sqlite"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/sqlkeys"
)

const (
	defaultBusyTimeout = 5 * time.Second
	// lookups is how many readers are left over when every scan is running.
	lookups = 4
	// shortWait is how long a writer waits for the file's lock at a time.
	shortWait = 100 * time.Millisecond
	// migrationWait is how long a migration waits for that of another process.
	migrationWait = 10 * time.Minute
)

// Option changes what [Open] does.
type Option func(*settings)

type settings struct{ busyTimeout time.Duration }

// WithBusyTimeout sets how long a write waits while another process holds the file's
// lock, before it fails with a 503. The default is 5 seconds; with zero it hardly waits.
func WithBusyTimeout(timeout time.Duration) Option {
	return func(s *settings) { s.busyTimeout = timeout }
}

// Open opens the file at path, and creates it if need be. The path is taken as it is,
// not as a URI. A commit is on disk before it returns.
//
// There is one writer at a time, and as many lists run at once as there are cores, but at
// least four. The write-ahead log is emptied when it passes 16 MiB. New lists then wait,
// for up to ten seconds, until running lists and transactions have ended.
//
// Open fails if the file cannot be written, or is damaged. It reads the whole file to find
// that out.
func Open(ctx context.Context, path string, options ...Option) (*store.DB, error) {
	s := settings{busyTimeout: defaultBusyTimeout}
	for _, option := range options {
		option(&s)
	}
	db, err := open(ctx, path, s)
	if err != nil {
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	return db, nil
}

func open(ctx context.Context, path string, s settings) (*store.DB, error) {
	if path == "" || path == ":memory:" {
		return nil, errors.New("SQLite needs the path of a file; in a test, use one in t.TempDir()")
	}
	file, err := writableFile(path)
	if err != nil {
		return nil, err
	}
	if err := registerDecimal(); err != nil {
		return nil, err
	}
	e := &sqlite{path: file, busyTimeout: s.busyTimeout}
	e.readers, err = connect(file, defaultBusyTimeout, "query_only(ON)")
	if err != nil {
		return nil, err
	}
	e.writer, err = connect(file, shortWait)
	if err != nil {
		return nil, errors.Join(err, e.readers.Close())
	}
	scans := max(4, runtime.GOMAXPROCS(0))
	readers := pool.NewConnections(e.readers, scans+lookups)
	p := &pool.Pool{
		Engine:  e,
		Lookups: readers.Lane(scans + lookups),
		Scans:   readers.Lane(scans),
		// Writers queue for one connection, rather than poll for the file's lock.
		Writes: pool.NewConnections(e.writer, 1).Lane(1),
	}
	e.log = newLogTrimmer(file+"-wal", e.writer, p.Scans, p.Writes)
	p.AfterCommit = e.log.trimIfLong
	p.Keys = sqlkeys.New(p, keysDialect, p.Writes)
	p.Outbox = outbox.New(p, outbox.SQLite, p.Writes, nil)
	if err := checkIntact(ctx, e.readers); err != nil {
		_ = e.Close()
		return nil, err
	}
	return (*store.DB)(p.Handle()), nil
}

func connect(path string, busyTimeout time.Duration, pragmas ...string) (*sql.DB, error) {
	parameters := url.Values{"_pragma": append([]string{
		fmt.Sprintf("busy_timeout(%d)", busyTimeout.Milliseconds()),
		"foreign_keys(ON)",
		"synchronous(FULL)", // A commit outlasts a power cut.
	}, pragmas...)}
	parameters.Set("_dqs", "0") // Else the quoted name of a missing column is read as text.
	connector, err := driver.NewConnector("file:" + url.PathEscape(filepath.ToSlash(path)) + "?" + parameters.Encode())
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}
