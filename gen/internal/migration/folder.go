package migration

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// The files of a folder that are not migrations. The store's runner gives the text
// of the second as its error.
const (
	snapshotFile     = "snapshot.json"
	postgresOnlyFile = "sqlite/UNSUPPORTED.txt"
)

// Folder is a folder of migrations, as it was when it was read.
type Folder struct {
	snapshot     snapshot // zero if there is none
	last         int64    // the highest number of a migration
	snapshotText []byte
	postgresOnly []byte
}

// Read reads a folder, which need not exist.
func Read(dir string) (*Folder, error) {
	var f Folder
	for _, engine := range []string{"sqlite", "postgres"} {
		entries, err := os.ReadDir(filepath.Join(dir, engine))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, entry := range entries {
			digits, _, _ := strings.Cut(entry.Name(), "_")
			number, err := strconv.ParseInt(digits, 10, 64)
			if err == nil && filepath.Ext(entry.Name()) == ".sql" {
				f.last = max(f.last, number)
			}
		}
	}
	var err error
	f.postgresOnly, err = readIfThere(filepath.Join(dir, postgresOnlyFile))
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, snapshotFile)
	f.snapshotText, err = readIfThere(path)
	if err != nil || f.snapshotText == nil {
		return &f, err
	}
	f.snapshot, err = decodeSnapshot(f.snapshotText)
	if err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	if f.snapshot.Migration > f.last {
		return nil, fmt.Errorf("%s includes migration %d, whose files are gone; restore them, or the snapshot from before them", path, f.snapshot.Migration)
	}
	return &f, nil
}

func readIfThere(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

// Request says what to write.
type Request struct {
	SchemaName    string
	Name          string // of the files; by default "init" or "update"
	AllowDataLoss bool
}

// File takes a file of the folder from its old content to its new. Nil means no file.
type File struct {
	Name     string // with slashes
	Old, New []byte
}

// Step is what brings a folder up to a schema.
type Step struct {
	// IsDue reports whether Files holds more than a fresh copy of the snapshot.
	IsDue bool
	Files []File // the snapshot comes last
}

// Next returns the step to a schema in which [tables.Review] finds no error. If a
// change is refused, the step is due and has no files.
func (f *Folder) Next(schema *model.Schema, request Request) (Step, diag.List) {
	next := snapshot{Migration: f.snapshot.Migration, Tables: tables.Of(schema), Views: tables.ViewsOf(schema)}
	change := Compare(f.snapshot.Tables, next.Tables)
	found := change.Review(request.AllowDataLoss)
	if found.HasErrors() {
		return Step{IsDue: true}, found
	}
	isFirst := f.snapshotText == nil
	if isFirst && f.last > 0 {
		found.Warnf(diag.Pos{}, "the folder has migrations but no %s, so the new one creates every table; edit it to suit those that exist", snapshotFile)
	}
	pos, reason, needsPostgres := tables.NeedsPostgres(schema)
	next.NoSQLite = needsPostgres && (isFirst || f.snapshot.NoSQLite)
	bodies := f.bodies(change, next)

	var step Step
	if isFirst || bodies["sqlite"] != "" || bodies["postgres"] != "" {
		next.Migration = f.last + 1
		step.Files = migrationFiles(bodies, next.Migration, request)
	}
	var note []byte
	if needsPostgres {
		note = fmt.Appendf(nil, "%s:%d: the schema needs PostgreSQL, since %s\n", request.SchemaName, pos.Line, reason)
	}
	step.IsDue = len(step.Files) > 0 || needsPostgres != (f.postgresOnly != nil)
	if step.IsDue && !bytes.Equal(note, f.postgresOnly) {
		step.Files = append(step.Files, File{postgresOnlyFile, f.postgresOnly, note})
	}
	if text := next.encode(); isFirst || !bytes.Equal(text, f.snapshot.encode()) {
		step.Files = append(step.Files, File{snapshotFile, f.snapshotText, text})
	}
	return step, found
}

// bodies returns the SQL for each engine that gets a file.
func (f *Folder) bodies(change *Change, next snapshot) map[string]string {
	var losses script
	for _, loss := range change.review().losses {
		losses.comment("Data loss: %s.", loss.what)
	}
	postgres := change.withViews(change.postgres(), postgresViews, f.snapshot.Views, next.Views)
	bodies := map[string]string{"postgres": paragraphs(losses.text.String(), postgres)}
	switch {
	case next.NoSQLite:
	case f.snapshot.NoSQLite:
		everything := Compare(nil, next.Tables)
		bodies["sqlite"] = everything.withViews(everything.sqlite(), sqliteViews, nil, next.Views)
	default:
		sqlite := change.withViews(change.sqlite(), sqliteViews, f.snapshot.Views, next.Views)
		bodies["sqlite"] = paragraphs(losses.text.String(), sqlite)
	}
	return bodies
}

// paragraphs puts an empty line between the texts that are not empty.
func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n")
}

func migrationFiles(bodies map[string]string, number int64, request Request) []File {
	name := cmp.Or(request.Name, "update")
	if number == 1 {
		name = cmp.Or(request.Name, "init")
	}
	var files []File
	for _, engine := range []string{"sqlite", "postgres"} {
		body, isWanted := bodies[engine]
		if isWanted {
			text := "-- Written by cratewire migrate. Edit it as you need, until a database has had it.\n\n-- +goose Up\n" +
				cmp.Or(body, "-- There is nothing to do on this engine.\n")
			files = append(files, File{Name: fmt.Sprintf("%s/%05d_%s.sql", engine, number, name), New: []byte(text)})
		}
	}
	return files
}
