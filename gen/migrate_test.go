package gen_test

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
)

// What the SQL does to a database is tested in store/internal/migrate.

// posts returns a schema whose model Post has the lines that "|" parts.
func posts(lines string) string {
	return "model Post {\n" + strings.ReplaceAll(lines, "|", "\n") + "\n}\nenum Color {\nRed\nGreen\n}\nenum Warm {\nRed\n}\n"
}

func migrate(dir, schema string, options gen.MigrateOptions) (written []string, report string, err error) {
	paths, diagnostics, err := gen.Migrate(gen.Source{Name: "shop.cstack", Data: []byte(schema)}, dir, options)
	for _, path := range paths {
		name, _ := filepath.Rel(dir, path)
		written = append(written, filepath.ToSlash(name))
	}
	return written, fmt.Sprint(diagnostics), err
}

func migrated(t *testing.T, schema string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "migrations")
	if _, report, err := migrate(dir, schema, gen.MigrateOptions{}); err != nil {
		t.Fatal(err, report)
	}
	return dir
}

func filesBelow(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		files[path] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestMigrateRefuses(t *testing.T) {
	const key = "id Int @id|"
	for _, test := range []struct {
		from, to, want string
		canBeAllowed   bool
	}{
		{key + "a Int", key, "1:7: the column posts.a is dropped with its values; pass --allow-data-loss", true},
		{key + "a Int?", key + "b Int?", `add @rename(from = "a")`, true},
		{key + "a Int?", key + `b Int? @rename(from = "x")`, "the snapshot has no x to rename", true},
		{key + "a Int|b Int", key + `b Int @rename(from = "a")`, "posts.b is dropped", true},
		{key + "}|model Tag {|id Int @id", key, "the table tags is dropped", true},
		{key + "}|model Tag {|id Int @id", key + "}|model Label {|id Int @id", `add @@rename(from = "tags")`, true},
		{key + "a Float", key + "a Int", "3:1: Post.a changes from Float to Int: fractions are cut off", true},
		{key + "a Int?", key + "a Int", "a row with a null stops the migration", true},
		{key + "a Int?", key + "a Int @default(1)", "a null is replaced by its default", true},
		{key + "a Color", key + "a Warm", "no longer holds Green", true},
		{key + "a String", key + "a Warm", "anything but the variants", true},
		{key + "@@soft_delete", key + "deletedAt DateTime?", "soft-deleted come back", true},
		{key + "@@soft_delete", key + `goneAt DateTime? @rename(from = "deletedAt")|@@soft_delete`, "soft-deleted come back", true},

		{key, key + "a Int", "3:1: Post.a is new and required, and the rows that exist have no value for it; give it", false},
		{key, key + "a Int @default(dbgenerated())", "new and required", false},
		{key + "a Json", key + "a Int", "cannot change from Json to Int; add a field", false},
		{key + "a Int[]", key + "a Int", "cannot change from Int[] to Int", false},
		{key + "a Int", "id Int|a Int @id", "Post.a cannot become the key", false},
		{key, "key Int @id", "if it is the old key, add @rename", false},
		{key + "a Int", key + `b Int? @rename(from = "a")|c Int? @rename(from = "a")`, "the second to be renamed from a", false},
		{key + "oid Int", key, "SQLite cannot drop a column named oid", false},
		{key + "a Int", key + `rowid Int @rename(from = "a")`, "SQLite cannot rename a to rowid", false},
	} {
		t.Run(test.want, func(t *testing.T) {
			dir := migrated(t, posts(test.from))
			before := filesBelow(t, dir)
			_, report, err := migrate(dir, posts(test.to), gen.MigrateOptions{})
			if !errors.Is(err, gen.ErrMigrationDue) || !strings.Contains(report, test.want) {
				t.Errorf("got %v: %s", err, report)
			}
			if !maps.Equal(before, filesBelow(t, dir)) {
				t.Error("the folder has changed")
			}
			written, report, err := migrate(dir, posts(test.to), gen.MigrateOptions{AllowDataLoss: true})
			if (err == nil) != test.canBeAllowed || (len(written) == 3) != test.canBeAllowed {
				t.Errorf("when allowed, it wrote %v (%v): %s", written, err, report)
			}
		})
	}
}

func TestMigrateWritesOnlyWhatIsDue(t *testing.T) {
	dir := migrated(t, posts("id Int @id|a Int|b Warm|c String"))
	// A migration of the user's own takes a number too.
	if err := os.WriteFile(filepath.Join(dir, "postgres", "00007_mine.sql"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	const renamed = `id Int @id|n String? @rename(from = "a")|b Color|c String|list Int[]|version Int @version`
	for _, step := range []struct {
		lines   string
		options gen.MigrateOptions
		want    []string
		err     error
	}{
		{lines: `/// Words.|c Cuid @readonly|b Warm|a Int @range(min: 1)|id Int @id|@@allow("all", true)`},
		{lines: renamed, options: gen.MigrateOptions{Check: true}, err: gen.ErrMigrationDue},
		{lines: renamed, options: gen.MigrateOptions{Name: "wider"}, want: []string{"sqlite/00008_wider.sql", "postgres/00008_wider.sql", "snapshot.json"}},
		{lines: renamed, options: gen.MigrateOptions{Check: true}},
		{lines: renamed},
		{lines: strings.Replace(renamed, ` @rename(from = "a")`, "", 1)},
		{lines: renamed + "|a Int?", want: []string{"sqlite/00009_update.sql", "postgres/00009_update.sql", "snapshot.json"}},
		{lines: renamed + "|a Int?"},
		{lines: "id Nope @id", err: gen.ErrSchema},
		{lines: "id Int @id|xmin Int?", err: gen.ErrSchema},
	} {
		before := filesBelow(t, dir)
		written, report, err := migrate(dir, posts(step.lines), step.options)
		if !errors.Is(err, step.err) || !slices.Equal(written, step.want) || maps.Equal(before, filesBelow(t, dir)) != (step.want == nil) {
			t.Fatalf("%s: wrote %v (%v): %s", step.lines, written, err, report)
		}
	}
}

// The folder was written by the first release that has migrations. Never write it again.
func TestSnapshotFormat1IsRead(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1/migrations")); err != nil {
		t.Fatal(err)
	}
	schema, _ := os.ReadFile("testdata/format1/shop.cstack")
	written, report, err := migrate(dir, string(schema), gen.MigrateOptions{})
	if err != nil || written != nil {
		t.Fatalf("wrote %v (%v): %s", written, err, report)
	}
	_, _, err = migrate(dir, strings.Replace(string(schema), "photo ", "nick String?\nphoto ", 1), gen.MigrateOptions{})
	text, _ := os.ReadFile(filepath.Join(dir, "postgres", "00002_update.sql"))
	if want := "Up\nALTER TABLE \"customers\" ADD COLUMN \"nick\" TEXT COLLATE \"C\";\n"; err != nil || !strings.HasSuffix(string(text), want) {
		t.Errorf("got %v:\n%s", err, text)
	}
}

func TestMigrateNamesWhatIsWrongWithAFolder(t *testing.T) {
	for snapshot, want := range map[string]string{
		"<<<<<<< HEAD":                  "is not a snapshot",
		`{"format": 3, "more": 1}`:      "has format 3",
		`{"format": 1, "more": 1}`:      "is damaged",
		`{}`:                            "lacks its format",
		`{"format": 1, "migration": 2}`: "includes migration 2, whose files are gone",
		`{"format": 1, "migration": 1, "tables": [null]}`:                                                   "has no name",
		`{"format": 1, "migration": 1, "tables": [{"name": "a"}]}`:                                          "no key",
		`{"format": 1, "migration": 1, "tables": [{"name": "a", "columns": [{"name": "b", "key": true}]}]}`: "unknown type",
	} {
		dir := migrated(t, posts("id Int @id"))
		if err := os.WriteFile(filepath.Join(dir, "snapshot.json"), []byte(snapshot), 0o644); err != nil {
			t.Fatal(err)
		}
		_, _, err := migrate(dir, posts("id Int @id"), gen.MigrateOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", snapshot, err)
		}
	}
}
