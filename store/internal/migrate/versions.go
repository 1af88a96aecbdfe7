// Package migrate applies goose files to a database, and keeps goose's table of
// versions. All pending files run in one transaction, which also holds the lock
// against other processes: nothing depends on a session, so a pooler may sit between.
package migrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pressly/goose/v3/database"
)

const versionTable = "goose_db_version"

// history compares a program's migrations with those that a database has had.
type history struct {
	files      []file
	versions   database.Store
	listTables string // a query for the names of the database's tables
}

func newHistory(files []file, dialect database.Dialect, listTables string) (*history, error) {
	versions, err := database.NewStore(dialect, versionTable)
	return &history{files: files, versions: versions, listTables: listTables}, err
}

// state is what a database has had.
type state struct {
	tables  []string
	applied map[int64]bool
	latest  int64 // 0 if it has had no migration
}

func (h *history) read(ctx context.Context, db database.DBTxConn) (state, error) {
	tables, err := texts(ctx, db, h.listTables)
	if err != nil || !slices.Contains(tables, versionTable) {
		return state{tables: tables}, err
	}
	records, err := h.versions.ListMigrations(ctx, db)
	if err != nil {
		return state{}, err
	}
	s := state{tables: tables, applied: map[int64]bool{}}
	for _, record := range slices.Backward(records) { // They come newest first.
		s.applied[record.Version] = record.IsApplied
	}
	for version, isApplied := range s.applied {
		if isApplied {
			s.latest = max(s.latest, version)
		}
	}
	return s, nil
}

const adoptIt = "take it over with `cratewire adopt --dir DIR URL`, which is for PostgreSQL"

// pending returns the files that db lacks.
func (h *history) pending(ctx context.Context, db database.DBTxConn) ([]file, error) {
	s, err := h.read(ctx, db)
	if err != nil {
		return nil, err
	}
	isCrateStacks := func(table string) bool { return strings.HasPrefix(table, "cratestack_") }
	if s.latest == 0 && slices.ContainsFunc(s.tables, isCrateStacks) {
		return nil, errors.New("CrateStack made this database, and the migrations would create its tables again; " + adoptIt)
	}
	if known := h.files[len(h.files)-1].version; s.latest > known {
		return nil, fmt.Errorf("the database is newer than this program: it has had migration %d, and the program's last is %d; run the newer program", s.latest, known)
	}
	pending := slices.DeleteFunc(slices.Clone(h.files), func(f file) bool { return s.applied[f.version] })
	if len(pending) > 0 && pending[0].version < s.latest {
		return nil, fmt.Errorf("the database has had migration %d but not %s; give that file the next free number", s.latest, pending[0].name)
	}
	return pending, nil
}

// record notes files as applied.
func (h *history) record(ctx context.Context, db database.DBTxConn, files []file) error {
	tables, err := texts(ctx, db, h.listTables)
	if err != nil {
		return err
	}
	if !slices.Contains(tables, versionTable) {
		if err := h.versions.CreateVersionTable(ctx, db); err != nil {
			return err
		}
		files = append([]file{{version: 0}}, files...) // goose starts its table so.
	}
	for _, f := range files {
		if err := h.versions.Insert(ctx, db, database.InsertRequest{Version: f.version}); err != nil {
			return err
		}
	}
	return nil
}

// texts returns the one column of a query.
func texts(ctx context.Context, db database.DBTxConn, query string, args ...any) ([]string, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []string
	for rows.Next() {
		var text string
		if err := rows.Scan(&text); err != nil {
			return nil, err
		}
		all = append(all, text)
	}
	return all, rows.Err()
}

// run runs the statements of files with exec, and says where one fails.
func run(ctx context.Context, files []file, exec func(context.Context, string) error) error {
	for _, f := range files {
		for _, s := range f.statements {
			if err := exec(ctx, s.sql); err != nil {
				return fmt.Errorf("%s: %w", s.place, err)
			}
		}
	}
	return nil
}

func execOn(db database.DBTxConn) func(context.Context, string) error {
	return func(ctx context.Context, sql string) error {
		_, err := db.ExecContext(ctx, sql)
		return err
	}
}
