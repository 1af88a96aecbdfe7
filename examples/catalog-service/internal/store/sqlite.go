package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	sqliteReaders = 8
	// SQLite has one writer at a time, so this is mostly the wait behind an import.
	sqliteTimeout = 25 * time.Second
)

func openSQLite(ctx context.Context, path string) (*Store, error) {
	if err := checkWritable(path); err != nil {
		return nil, err
	}
	connector, err := sqlite.NewConnector(sqliteURI(path))
	if err != nil {
		return nil, err
	}
	s := &Store{
		reader: newPool(connector, sqliteReaders),
		// Writers queue for one connection, rather than poll for the file's lock.
		writer: newPool(connector, 1),
		dialect: dialect{
			name:        goose.DialectSQLite3,
			migrations:  "migrations/sqlite",
			timeout:     sqliteTimeout,
			placeholder: func(int) string { return "?" },
			// Readers and the writer then pass each other. It changes the file, so
			// it waits until the file is known to be ours.
			afterMigrating: "PRAGMA journal_mode = WAL",
			isOutage:       hasSQLiteCode(sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR),
			isTaken:        hasSQLiteCode(sqlite3.SQLITE_CONSTRAINT_UNIQUE),
		},
	}
	if err := checkIntact(ctx, s.reader.DB); err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

func sqliteURI(path string) string {
	settings := url.Values{
		"_txlock": {"immediate"}, // A transaction starts with the write lock, as FOR UPDATE would.
		"_pragma": {
			fmt.Sprintf("busy_timeout(%d)", sqliteTimeout.Milliseconds()),
			"synchronous(FULL)",            // A commit outlasts a power cut.
			"journal_size_limit(67108864)", // The log shrinks again after an import.
		},
	}
	return "file:" + url.PathEscape(filepath.ToSlash(path)) + "?" + settings.Encode()
}

// checkWritable names the cause, where SQLite would say "unable to open", or open
// the file for reading alone.
func checkWritable(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write the file: %w", failure.Err)
	}
	return file.Close()
}

// checkIntact reads the whole file, so that damage shows at the start.
func checkIntact(ctx context.Context, db *sql.DB) error {
	var result string
	switch err := db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&result); {
	case hasSQLiteCode(sqlite3.SQLITE_NOTADB)(err):
		return errors.New("the file is damaged, or is not an SQLite database")
	case hasSQLiteCode(sqlite3.SQLITE_READONLY_DIRECTORY)(err):
		return errors.New("cannot write in the file's folder, where SQLite keeps its log")
	case hasSQLiteCode(sqlite3.SQLITE_CORRUPT)(err):
		return fmt.Errorf("the file is damaged: %w", err)
	case err != nil:
		return err
	case result != "ok":
		return fmt.Errorf("the file is damaged: %s", strings.TrimPrefix(result, "*** in database main ***\n"))
	}
	return nil
}

// hasSQLiteCode returns a test for any of the codes, primary or extended.
func hasSQLiteCode(codes ...int) func(error) bool {
	return func(err error) bool {
		failure, ok := errors.AsType[*sqlite.Error](err)
		return ok && (slices.Contains(codes, failure.Code()) || slices.Contains(codes, failure.Code()&0xff))
	}
}
