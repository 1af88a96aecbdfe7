package tables_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// checked reads a schema whose lines are parted by "|".
func checked(t *testing.T, lines string) *model.Schema {
	t.Helper()
	schema, found := check.Source(strings.ReplaceAll(lines, "|", "\n") + "\nextension pgvector {\n}\nauth Caller {\nid Int\n}\n")
	if schema == nil {
		t.Fatal(lines, found)
	}
	return schema
}

func TestReview(t *testing.T) {
	long := strings.Repeat("a", 62)
	const toSelf = "|p A? @relation(fields: [n], references: [id]"
	for lines, want := range map[string]string{
		"n Int @default(1)|s String @default(uuid())|at DateTime? @default(CURRENT_TIMESTAMP)|l Int[] @readonly": "",

		"n Int @readonly":                 "warning 3: n is required, has no default and is in no request, so the create route of A answers 501",
		"n Int @default(dbgenerated())":   "warning 3: dbgenerated() gives no value to n, which is Int, so the create",
		"n Int? @default(dbgenerated())":  "warning 3: dbgenerated() gives no value to n, which is Int?; add your own",
		"n Int @version @default(1)":      "warning 3: the default of n has no effect",
		"n Int @db_enforce":               "warning 3: @db_enforce has no effect",
		"v Vector(3)":                     "warning 3: the store is for PostgreSQL alone, since A.v is a Vector",
		"n Float @default(random())":      "warning 3: the store is for PostgreSQL alone, since A.n has an SQL function",
		"n Json|@@index([n], using: gin)": "warning 4: the store is for PostgreSQL alone, since an @@index",

		`n Int @default("1")`:                 `error 3: "1" cannot be the default of n, which is Int; write a whole number`,
		"n Int @default(9223372036854775808)": "error 3: 9223372036854775808 cannot",
		"n Int @default(null)":                "error 3: null cannot",
		"n Int @default(autoincrement())":     "only an Int that is the key",
		"n Int @default(uuid())":              "a random id needs",
		"n Float @default(1e999)":             "write a number",
		"n Decimal @default(1e3)":             "write a number",
		"n String @default(hello)":            "write text in quotes",
		"n Boolean @default(1)":               "write true or false",
		`n Uuid @default("x")`:                "a UUID in quotes",
		`n DateTime @default("2030-01-31")`:   "a time such as",
		`n Bytes @default("ff")`:              "hex digits",
		`n Json @default("{")`:                "JSON in quotes",
		`n Int[] @default(1)`:                 "square brackets",
		`n Int[] @default([1, "a"])`:          "write each item as a whole number",
		"n Int @default(1; DROP TABLE users)": "write one SQL expression",
		`n Int @default(f('\'))'))`:           "write one SQL expression",

		"false Boolean":                     "error 3: SQLite would read the constant FALSE",
		"True Int":                          "error 3: SQLite would read the constant TRUE",
		"xmin Float":                        "error 3: PostgreSQL has a column xmin",
		long + "bc Int|" + long + "bd Int":  "would share the column " + long + "b,",
		"v Vector(16001)":                   "error 3: a Vector holds at most",
		"deletedAt DateTime|@@soft_delete":  "error 3: @@soft_delete marks a deleted row in deletedAt",
		"deletedAt String?|@@soft_delete":   "error 3: @@soft_delete marks",
		`n Int|@@index([n], using: "a b")`:  "error 4: using and opclass each take one name",
		"}|model PgRole {|id Int @id":       "error 4: PgRole would have the table pg_roles",
		"n Int?" + toSelf + ") @unique":     "error 4: p is a relation and has no column",
		"n Int?" + toSelf + ") @default(1)": "put the default on n",
		"n Int @default(auth().id)" + toSelf + ", onDelete: SetDefault)":                   "error 4: SetDefault needs a constant",
		"n Int|p A? @relation(fields: [id], references: [n], onDelete: Cascade)":           "warning 4: onDelete and onUpdate have no effect",
		"n Int?" + toSelf + ", onDelete: Cascade)|q" + toSelf[2:] + ", onDelete: SetNull)": "error 5: p and q link the same fields",
		"}|model B" + long + "c {|id Int @id|}|model B" + long + "d {|id Int @id":          "would share the table",
	} {
		var found []string
		for _, d := range tables.Review(checked(t, "model A {|id Int @id|"+lines+"|}")) {
			found = append(found, fmt.Sprintf("%s %d: %s\n", map[diag.Severity]string{diag.Error: "error", diag.Warning: "warning"}[d.Severity], d.Pos.Line, d.Message))
		}
		got := strings.Join(found, "")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s\n got %s\nwant %s", lines, got, want)
		}
	}
}

func TestWhichSideHasTheForeignKey(t *testing.T) {
	link := func(target, local, remote string) string {
		return fmt.Sprintf("|r %s @relation(fields: [%s], references: [%s])", target, local, remote)
	}
	const key = "id Int @id"
	for _, test := range []struct{ name, a, b, want string }{
		{"one to many", key + link("B[]", "id", "n"), key + "|n Int" + link("A", "n", "id"), "B"},
		{"one to one", key + link("B?", "id", "n"), key + "|n Int @unique" + link("A", "n", "id"), "B"},
		{"to a field that is not unique", key + "|n Int" + link("B", "n", "n"), key + "|n Int", ""},
		{"to a unique field", key + "|n Int" + link("B", "n", "n"), key + "|n Int @unique", "A"},
		{"shared key, one side optional", key + link("B", "id", "id"), key + link("A?", "id", "id"), "A"},
		{"shared key, one generated", key + link("B", "id", "id"), key + " @default(dbgenerated())" + link("A", "id", "id"), "A"},
		{"shared key, both alike", key + link("B", "id", "id"), key + link("A", "id", "id"), "B"},
		{"shared key, optional and alone", key + link("B?", "id", "id"), key, ""},
		{"two relations", key + "|n Int?" + link("B?", "n", "id"), key + "|n Int" + link("A", "n", "id"), "AB"},
	} {
		var found []string
		for _, m := range checked(t, "model A {|"+test.a+"|}|model B {|"+test.b+"|}").Models {
			if slices.ContainsFunc(m.Fields, func(f *model.Field) bool { return f.Relation != nil && tables.HasForeignKey(m, f) }) {
				found = append(found, m.Name)
			}
		}
		if got := strings.Join(found, ""); got != test.want {
			t.Errorf("%s: got %q, want %q", test.name, got, test.want)
		}
	}
}

func TestIndexesHaveNamesOfTheirOwn(t *testing.T) {
	schema := checked(t, `model Item {|id Int @id|a Int|b Int|aB Int @unique|@@unique([a, b])|@@index([aB], using: hash)`+
		`|p Item @relation(fields: [a], references: [id])|q Item @relation(fields: [b], references: [id])|}`)
	var names []string
	for _, index := range tables.Of(schema)[0].Indexes {
		names = append(names, index.Name)
	}
	if want := []string{"items_a_b_key", "items_a_b_key2", "items_a_b_hash_idx", "items_b_idx"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
	if got := len(tables.Indexed(schema, schema.Models[0])); got != 4 {
		t.Errorf("got %d b-trees, want the key and three more", got)
	}
}
