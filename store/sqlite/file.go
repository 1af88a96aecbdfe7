package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"
)

// writableFile returns the absolute path, without links, beside which SQLite keeps its
// log. It names the cause where SQLite would say "unable to open", or only read.
func writableFile(path string) (string, error) {
	if err := checkWritable(path); err != nil {
		return "", fmt.Errorf("cannot write the file: %w", err)
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return "", err
	}
	return filepath.Abs(target)
}

func checkWritable(path string) error {
	// Closing a file drops every lock that this process has on it, SQLite's too.
	info, err := os.Stat(path)
	if err == nil && info.Mode().IsRegular() {
		return nil
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return file.Close()
}

// checkIntact reads the whole file, so that damage shows at the start.
func checkIntact(ctx context.Context, db *sql.DB) error {
	var result string
	err := db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&result)
	switch {
	case hasCode(err, sqlite3.SQLITE_NOTADB):
		return errors.New("the file is damaged, or is not an SQLite database")
	case hasCode(err, sqlite3.SQLITE_READONLY_DIRECTORY):
		return errors.New("cannot write in the file's folder, where SQLite keeps its log")
	case hasCode(err, sqlite3.SQLITE_CORRUPT):
		return fmt.Errorf("the file is damaged: %w", err)
	case hasCode(err, sqlite3.SQLITE_CANTOPEN):
		return fmt.Errorf("cannot write the file: %w", fs.ErrPermission)
	case err != nil:
		return err
	case result != "ok":
		return fmt.Errorf("the file is damaged: %s", strings.TrimPrefix(result, "*** in database main ***\n"))
	}
	return checkNotReadOnly(ctx, db)
}

// checkNotReadOnly is needed since SQLite opens a file that it may not write for reading.
func checkNotReadOnly(ctx context.Context, db *sql.DB) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(driverConn any) error {
		readOnly, err := driverConn.(interface {
			IsReadOnly(schema string) (bool, error)
		}).IsReadOnly("main")
		if err == nil && readOnly {
			return fmt.Errorf("cannot write the file: %w", fs.ErrPermission)
		}
		return err
	})
}
