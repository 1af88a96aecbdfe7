package migrate_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
)

// view writes a view whose lines are parted by "|".
func view(name, from, lines string) string {
	return "view " + name + " from " + from + " {\n" + strings.ReplaceAll(lines, "|", "\n") + "\n}\n"
}

func TestViewsFollowTheSchema(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		post := model("Post", "id Int @id|score Int")
		// It comes first, and names no view as its source, though it reads one.
		best := view("BestScore", "Post", `score String|@@no_unique|@@sql("SELECT max(score) AS score FROM high_scores")`)
		high := func(from, sql string) string {
			return view("HighScore", from, `id Int @id|score String|@@sql("`+sql+`")`)
		}
		p := newProject(t, post)
		db.mustMigrate(p.files())
		db.exec(`INSERT INTO posts VALUES (1, 5), (2, 7), (3, 9); CREATE VIEW high_scores AS SELECT 1 AS mine`)

		db.mustMigrate(p.change(post + best + high("Post", "SELECT id, score FROM posts WHERE id < 3")))
		db.expect(`SELECT score FROM best_scores`, "7")

		views := best + high("Post", "SELECT * FROM posts WHERE id < 2")
		db.mustMigrate(p.change(post + views))
		db.expect(`SELECT score FROM best_scores`, "5")

		for _, fields := range []string{"score Int?|gone Int?", "score String?|gone Int?", "score String?"} {
			db.mustMigrate(p.change(model("Post", "id Int @id|"+fields) + views))
			db.expect(`SELECT score FROM best_scores`, "5")
		}

		article := model("Article", `id Int @id|points String? @rename(from = "score")|@@rename(from = "Post")`)
		best = strings.Replace(best, "from Post", "from Article", 1)
		db.mustMigrate(p.change(article + best + high("Article", "SELECT id, points AS score FROM articles")))
		db.expect(`SELECT score FROM best_scores`, "9")

		// A table takes a view's name, and then a view that of the table.
		db.mustMigrate(p.change(article + model("HighScore", "id Int @id")))
		db.exec(`CREATE TABLE best_scores (free BIGINT); INSERT INTO high_scores VALUES (1)`)
		db.mustMigrate(p.change(article + high("Article", "SELECT id, points AS score FROM articles")))
		db.expect(`SELECT count(*) FROM high_scores`, "3")
	})
}

func TestViewThatDoesNotFitStopsTheMigration(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		titles := view("Title", "Post", `id Int @id|title String|@@sql("SELECT id, title FROM posts")`)
		for _, next := range []string{
			model("Post", "id Int @id") + titles,
			model("Post", `id Int @id|name String @rename(from = "title")`) + titles,
			model("Post", "id Int @id|title String") + strings.Replace(titles, "id, title", "id, title AS name", 1),
		} {
			p := newProject(t, model("Post", "id Int @id|title String")+titles)
			db.mustMigrate(p.files())
			expectError(t, db.migrate(p.change(next)), "title")
			db.expect(`SELECT count(title) FROM titles`, "0")
		}
	})
}

func TestViewsSQLKeepsItsQuotes(t *testing.T) {
	onBoth(t, func(t *testing.T, db database) {
		post := model("Post", "id Int @id")
		for sql, want := range map[string]string{
			`"SELECT 'a;b' AS "order""`:                     "a;b",
			`"SELECT 'c' AS \"order\""`:                     "c",
			"\"\"\"\nSELECT 'd;\n%s' AS \"order\";\n\"\"\"": "d;\n%s",
		} {
			p := newProject(t, post+view("Word", "Post", "order String @id|@@sql("+sql+")"))
			db.mustMigrate(p.files())
			db.expect(`SELECT "order" FROM words`, want)
			db.exec(`DROP VIEW words; DROP TABLE posts; DROP TABLE goose_db_version`)
		}
	})
}

func TestMaterializedViewIsRebuiltOnlyIfItMustBe(t *testing.T) {
	t.Parallel()
	db := newPostgres(t)
	total := view("Total", "Post", `id Int @id|posts Int|@@materialized|@@sql("SELECT 1 AS id, count(score) AS posts FROM posts")`)
	p := newProject(t, model("Post", "id Int @id|score Int")+total)
	db.mustMigrate(p.files())
	db.exec(`INSERT INTO posts VALUES (1, 1)`)

	db.mustMigrate(p.change(model("Post", "id Int @id|score Int|note String?") + total))
	db.expect(`SELECT posts FROM totals`, "0")
	post := model("Post", "id Int @id|score Decimal|note String?")
	db.mustMigrate(p.change(post + total))
	db.expect(`SELECT posts FROM totals`, "1")
	db.exec(`REFRESH MATERIALIZED VIEW CONCURRENTLY totals`)

	// Once the view is a plain one, SQLite gets the whole schema.
	db.exec(`INSERT INTO posts VALUES (2, 1)`)
	db.mustMigrate(p.change(post + strings.Replace(total, "@@materialized", "", 1)))
	db.expect(`SELECT posts FROM totals`, "2")
	file := newSQLite(t)
	file.mustMigrate(p.files())
	file.expect(`SELECT posts FROM totals`, "0")
}

func TestSnapshotHasTheSecondFormatOnlyWithViews(t *testing.T) {
	post := model("Post", "id Int @id|score Int")
	first := view("A", "Post", `id Int @id|score Int|@@sql("SELECT * FROM posts")`)
	second := view("B", "Post", `id Int @id|@@sql("SELECT id FROM posts")`)
	p := newProject(t)
	for _, step := range []struct{ schema, format string }{{post, "1"}, {post + first + second, "2"}} {
		text, err := fs.ReadFile(p.change(step.schema), "snapshot.json")
		if err != nil || !strings.Contains(string(text), `"format": `+step.format) {
			t.Errorf("got %v and %s, want the format %s", err, text, step.format)
		}
	}
	reordered := second + view("A", "Post", `score Int|id Int @id|@@sql("SELECT * FROM posts")`) + post
	paths, _, err := p.try(reordered, gen.MigrateOptions{})
	if err != nil || len(paths) > 0 {
		t.Errorf("another order wrote %v, %v", paths, err)
	}
}

func TestSnapshotFormat2IsRead(t *testing.T) {
	p := newProject(t)
	if err := os.CopyFS(p.dir, os.DirFS("testdata/format2/migrations")); err != nil {
		t.Fatal(err)
	}
	schema, err := os.ReadFile(filepath.FromSlash("testdata/format2/shop.cstack"))
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := p.try(string(schema), gen.MigrateOptions{Check: true}); err != nil {
		t.Error(err)
	}
}

func TestViewsThatCannotBeStored(t *testing.T) {
	const sql = `|@@sql("SELECT 1")`
	for declaration, want := range map[string]string{
		view("Post", "Post", "id Int @id"+sql):                    "would both be posts",
		view("PgThing", "Post", "id Int @id"+sql):                 "are reserved; rename the view",
		view("V", "Post", "id Int @id|post Post"+sql):             "which a column cannot hold",
		view("V", "Post", "id Int? @id"+sql):                      "the key id cannot be Int?",
		view("V", "Post", "id Int @id|false Boolean"+sql):         "would read the constant FALSE",
		view("V", "Post", "@@no_unique"+sql):                      "has no fields",
		view("V", "Post", `id Int @id|@@sql(" ; ")`):              "is empty",
		view("V", "Post", `id Int @id|@@sql("1 -- +goose Down")`): "marks a command",
	} {
		_, diagnostics, err := newProject(t).try(model("Post", "id Int @id")+declaration, gen.MigrateOptions{})
		if err == nil || !strings.Contains(diagnostics[0].Message, want) {
			t.Errorf("%s: got %v, want %q", declaration, diagnostics, want)
		}
	}
}
