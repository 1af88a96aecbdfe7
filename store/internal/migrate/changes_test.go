package migrate_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/testenv"
)

const (
	colors = "enum Color {\nRed\nGreen\n}\nenum Warm {\nRed\n}\n"
	anID   = "123e4567-e89b-12d3-a456-426614174000"
)

// A value is given as a default, so that each engine gets it in its own form.
func TestConversions(t *testing.T) {
	const stops = "the migration stops"
	for _, test := range []struct {
		from, to string
		values   map[string]string
	}{
		{"Int", "String", map[string]string{"-9223372036854775808": "-9223372036854775808"}},
		{"Int", "Decimal", map[string]string{"9007199254740993": "9007199254740993"}},
		{"Int", "Float", map[string]string{"9007199254740993": "9.007199254740992e+15"}},
		{"Int", "Boolean", map[string]string{"0": "0", "-2": "1"}},
		{"Int", "Json", map[string]string{"7": "7"}},
		{"Float", "Int", map[string]string{"2.5": "2", "-3.9": "-3", "1e19": stops}},
		{"Float", "Decimal", map[string]string{
			"0": "0", "19.99": "19.99", "100": "100", "0.30000000000000004": "0.3", "-0.000012345": "-0.000012345",
			"-1.2345678901234567e20": "-123456789012346000000", "1e15": "1000000000000000",
		}},
		{"Decimal", "Int", map[string]string{"-0.9": "0", "9007199254740993.7": "9007199254740993", "99999999999999999999": stops}},
		{"Decimal", "Float", map[string]string{"0.1": "0.1", "1" + strings.Repeat("0", 400): stops}},
		{"Decimal", "String", map[string]string{"1.50": "1.50"}},
		{"Boolean", "String", map[string]string{"true": "true", "false": "false"}},
		{"Boolean", "Int", map[string]string{"true": "1"}},
		{"Boolean", "Json", map[string]string{"false": "false"}},
		{"Uuid", "String", map[string]string{`"` + strings.ToUpper(anID) + `"`: anID}},
		{"DateTime", "String", map[string]string{`"0999-01-31T12:00:00.25+02:00"`: "0999-01-31T10:00:00.250000Z"}},
		{"String", "Bytes", map[string]string{`"é"`: "c3a9", `""`: ""}},
		{"String", "Json", map[string]string{`'a"b'`: `"a\"b"`}},
		{"String", "Int", map[string]string{`"-12"`: "-12", `" 1"`: stops, `"1.0"`: stops, `""`: stops, `"9223372036854775808"`: stops}},
		{"String", "Decimal", map[string]string{`"-0.50"`: "-0.50", `"10"`: "10", `"NaN"`: stops, `"1."`: stops, `"01"`: stops, `"-0.0"`: stops, `"1e3"`: stops}},
		{"String", "Boolean", map[string]string{`"true"`: "1", `"yes"`: stops}},
		{"String", "Uuid", map[string]string{`"` + strings.ToUpper(anID) + `"`: anID, `"` + strings.ReplaceAll(anID, "-", "") + `"`: stops}},
		{"String", "Color", map[string]string{`"Red"`: "Red", `"red"`: stops}},
		{"Color", "Warm", map[string]string{"Red": "Red", "Green": stops}},
		{"Color[]", "Warm[]", map[string]string{"[Red, Red]": `["Red","Red"]`, "[Red, Green]": stops}},
		{"String", "Color[]", map[string]string{`"Red"`: `["Red"]`, `"x"`: stops}},
		{"Int", "Int[]", map[string]string{"7": "[7]"}},
		{"Boolean", "Boolean[]", map[string]string{"true": "[true]"}},
		{"Decimal", "Decimal[]", map[string]string{"1.50": `["1.50"]`}},
		{"Bytes", "Bytes[]", map[string]string{`"\x01FF"`: `["01ff"]`}},
		{"Decimal", "Decimal @db_enforce @range(min: 2, max: 10)", map[string]string{"9.5": "9.5", "10.5": stops}},
		{"String", "String @db_enforce @length(max: 1)", map[string]string{`"é"`: "é", `"ab"`: stops}},
		{"String", "String @db_enforce @iso4217", map[string]string{`"EUR"`: "EUR", `"eur"`: stops}},
	} {
		t.Run(test.from+" to "+test.to, func(t *testing.T) {
			onBoth(t, func(t *testing.T, db database) {
				for value, want := range test.values {
					db.exec(`DROP TABLE IF EXISTS things; DROP TABLE IF EXISTS goose_db_version`)
					p := newProject(t)
					db.mustMigrate(p.change(colors + model("Thing", fmt.Sprintf("id Int @id|v %s @default(%s)|w %s", test.from, value, optional(test.from)))))
					db.exec(`INSERT INTO things (id) VALUES (1)`)
					err := db.migrate(p.change(colors + model("Thing", fmt.Sprintf("id Int @id|v %s|w %s", test.to, optional(test.to)))))
					got := db.contents()
					switch {
					case (err != nil) != (want == stops):
						t.Errorf("%s: got %v (%v), want %s", value, got, err, want)
					case err == nil && (got["things.v"][0] != want || got["things.w"][0] != "null" && got["things.w"][0] != "[]"):
						t.Errorf("%s: got %v, want %s, and the null kept", value, got, want)
					}
				}
			})
		})
	}
}

func optional(field string) string {
	kind, attributes, _ := strings.Cut(field, " ")
	if strings.HasSuffix(kind, "[]") {
		return field
	}
	return kind + "? " + attributes
}

func TestDefaultsFillOldAndNewRows(t *testing.T) {
	const (
		uuid = `[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}`
		cuid = `c[0-9a-f]{24}`
	)
	defaults := [][2]string{
		{"Uuid @default(dbgenerated())", uuid}, {"String @default(uuid())", uuid},
		{"Cuid @default(cs_cuid())", cuid}, {"String @default(dbgenerated())", cuid},
		{"DateTime @default(now())", `20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z`},
		{"Int @version", "0"}, {"String[]", `\[\]`}, {"Int? @default(null)", "null"},
		{"Color @default(Color.Green)", "Green"}, {"String @default('it''s')", "it's"},
		{`Json @default('{"a": [1]}')`, `\{"a":\[1\]\}`}, {"Float[] @default([1.5, -2])", `\[1.5,-2\]`},
		{`DateTime[] @default(["2030-01-31T12:00:00Z"])`, `\["2030-01-31T12:00:00.000000Z"\]`},
	}
	onBoth(t, func(t *testing.T, db database) {
		lines := "id Int @id @default(autoincrement())"
		p := newProject(t)
		db.mustMigrate(p.change(model("Thing", lines)))
		db.exec(`INSERT INTO things DEFAULT VALUES; INSERT INTO things DEFAULT VALUES`)
		for i, field := range defaults {
			lines += fmt.Sprintf("|f%d %s", i, field[0])
		}
		db.mustMigrate(p.change(colors + model("Thing", lines)))
		db.exec(`INSERT INTO things DEFAULT VALUES`)
		got := db.contents()
		for i, field := range defaults {
			values := got[fmt.Sprint("things.f", i)]
			if !regexp.MustCompile(`^(` + field[1] + ` ){3}$`).MatchString(strings.Join(values, " ") + " ") {
				t.Errorf("%s gave %q", field[0], values)
			}
			slices.Sort(values)
			if (field[1] == uuid || field[1] == cuid) && len(slices.Compact(values)) < 3 {
				t.Errorf("%s gave an id twice", field[0])
			}
		}
	})
}

func TestIdsAreNotUsedAgain(t *testing.T) {
	onBoth(t, func(_ *testing.T, db database) {
		p := newProject(db.t)
		db.mustMigrate(p.change(model("Post", "id Int @id|n Int?")))
		db.exec(`INSERT INTO posts (id) VALUES (-1), (7)`)
		db.mustMigrate(p.change(model("Post", "id Int @id @default(dbgenerated())|n Int?")))
		db.exec(`INSERT INTO posts DEFAULT VALUES`)
		db.expect(`SELECT max(id) FROM posts`, "8")
		db.exec(`DELETE FROM posts`)
		db.mustMigrate(p.change(model("Note", `key Int @id @default(dbgenerated()) @rename(from = "id")|n String?|@@rename(from = "posts")`)))
		db.exec(`INSERT INTO notes DEFAULT VALUES`)
		db.expect(`SELECT key FROM notes`, "9")
	})
}

func TestAColumnNamedAsSQLitesRowID(t *testing.T) {
	db := newSQLite(t)
	db.mustMigrate(newProject(t, model("Post", "id Int @id"), model("Post", "id Int @id|oid Int @default(7)")).files())
	db.exec(`INSERT INTO posts (id) VALUES (1)`)
	db.expect(`SELECT oid FROM posts`, "7")
}

func TestASwapHappensOnce(t *testing.T) {
	onBoth(t, func(_ *testing.T, db database) {
		const (
			plain   = "id Int @id|a Int @unique|b Int"
			swapped = `id Int @id|a Int @unique @rename(from = "b")|b Int @rename(from = "a")`
		)
		p := newProject(db.t)
		db.mustMigrate(p.change(model("Post", plain)))
		db.exec(`INSERT INTO posts VALUES (1, 10, 20)`)
		for _, step := range [][2]string{{swapped, "20 10"}, {swapped + "|c Int?", "20 10"}, {plain + "|c Int?", "20 10"}, {swapped, "10 20"}} {
			db.mustMigrate(p.change(model("Post", step[0])))
			db.expect(`SELECT a, b FROM posts`, step[1])
		}
	})
}

func blog(name string) string {
	return model("User", "id Int @id|"+name) +
		model("Post", "id Int @id|userId Int|user User @relation(fields: [userId], references: [id], onDelete: Cascade)")
}

func TestARebuildKeepsWhatTheUserAdded(t *testing.T) {
	p := newProject(t, blog("name String"))
	db := newSQLite(t)
	db.mustMigrate(p.files())
	db.exec(`INSERT INTO users VALUES (1, 'a'); INSERT INTO posts VALUES (1, 1);
		CREATE TABLE log (name TEXT, user_id INTEGER REFERENCES users ON DELETE CASCADE);
		CREATE UNIQUE INDEX own ON users (lower(name));
		CREATE TRIGGER logged AFTER INSERT ON users BEGIN INSERT INTO log VALUES (NEW.name, NEW.id); END;
		CREATE VIEW names AS SELECT name FROM users;
		INSERT INTO users VALUES (2, 'b')`)
	db.mustMigrate(p.change(blog(`nick String? @rename(from = "name")`)))
	db.exec(`INSERT INTO users VALUES (3, 'c'); INSERT OR IGNORE INTO users VALUES (4, 'A')`)
	db.expect(`SELECT name FROM log`, "b, c")
	db.expect(`SELECT * FROM names ORDER BY 1`, "a, b, c")
	db.expect(`SELECT * FROM posts`, "1 1")

	db.exec(`ALTER TABLE users ADD COLUMN folded TEXT`)
	expectError(t, db.migrate(p.change(blog(`nick String`))), "would lose what the schema does not declare: folded")

	// Another tool may leave foreign keys on.
	text, _ := os.ReadFile(filepath.Join(p.dir, "sqlite", "00003_update.sql"))
	_, err := db.sql.ExecContext(t.Context(), "PRAGMA foreign_keys = ON;\n"+string(text))
	expectError(t, err, "foreign_keys")
	db.expect(`SELECT * FROM posts`, "1 1")
}

func TestAKeyThatLeadsNowhereStopsTheMigration(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		p := newProject(t)
		db.mustMigrate(p.change(model("Post", "id Int @id|userId Int")))
		db.exec(`INSERT INTO posts VALUES (1, 1)`)
		expectError(t, db.migrate(p.change(blog(""))), "00002_update.sql")
		db.expect(allVersions, "0, 1")
	})
}

func TestASchemaLeavesSQLiteAndComesBack(t *testing.T) {
	const needs = `|day DateTime @default(now() + interval '1 day')|doc Json?|@@index([doc], using: gin, opclass: "jsonb_path_ops")`
	onBoth(t, func(t *testing.T, db database) {
		fromStart := newProject(t, model("Post", "id Int @id|a Int"+needs))
		expectError(t, newSQLite(t).migrate(fromStart.files()), "shop.cstack:4: the schema needs PostgreSQL, since Post.day has an SQL function")
		db.mustMigrate(fromStart.change(model("Post", "id Int @id|a Int")))
		db.exec(`DROP TABLE posts; DROP TABLE goose_db_version`)

		p := newProject(t)
		db.mustMigrate(p.change(model("Post", "id Int @id|a Int|day DateTime @default(now())")))
		db.exec(`INSERT INTO posts (id, a) VALUES (1, 2)`)
		err := db.migrate(p.change(model("Post", `id Int @id|b Int @rename(from = "a")`+needs)))
		if db.isPostgres() != (err == nil) {
			t.Errorf("got %v", err)
		}
		db.mustMigrate(p.change(model("Post", "id Int @id|b Int")))
		db.expect(`SELECT * FROM posts`, "1 2")
	})
}

func TestPublicSchemas(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(filepath.Join(testenv.Vectors(t, "cstack", "valid"), "*.cstack"))
	server := newPostgres(t)
	hasVectors := len(server.query(`SELECT 1 FROM pg_available_extensions WHERE name = 'vector'`)) > 0
	schema := server.lines(`SELECT current_schema()`)[0]
	count := 0
	seen := map[string]bool{}
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		if !regexp.MustCompile(`(?m)^\s*model `).Match(text) {
			continue
		}
		count++
		t.Run(filepath.Base(path), func(t *testing.T) {
			p := newProject(t)
			_, diagnostics, err := p.try(string(text), gen.MigrateOptions{})
			if err != nil {
				t.Fatal(err, diagnostics)
			}
			// Many have the same tables.
			snapshot, _ := os.ReadFile(filepath.Join(p.dir, "snapshot.json"))
			if seen[string(snapshot)] {
				return
			}
			seen[string(snapshot)] = true
			file := database{t: t, location: dbtest.SQLite(t)}
			switch {
			case strings.Contains(string(text), " Vector("):
				expectError(t, file.migrate(p.files()), "is a Vector")
				if !hasVectors {
					return
				}
			case strings.Count(string(text), "@@server_sql(") > strings.Count(string(text), "@@embedded_sql("):
				expectError(t, file.migrate(p.files()), "has only @@server_sql")
			default:
				file.mustMigrate(p.files())
			}
			server.exec(fmt.Sprintf(`DROP SCHEMA %s CASCADE; CREATE SCHEMA %[1]s`, schema))
			database{t: t, location: server.location}.mustMigrate(p.files())
		})
	}
	if count < 100 {
		t.Errorf("only %d schemas have a model", count)
	}
}
