package cstack_test

import (
	"database/sql"
	"fmt"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/cratewire/cratewire/framework/cstack"
)

func ExampleQuery_WhereSQL() {
	query := cstack.Query[Book]{}.
		Where(BookFieldID.Gt(10), BookFieldGenre.In("novel", "poetry")).
		OrderBy(BookFieldSubTitle.Desc())

	var args []any
	where := query.WhereSQL(func(value any) string {
		args = append(args, value)
		return fmt.Sprintf("$%d", len(args))
	})
	fmt.Println("WHERE", where)
	fmt.Println("ORDER BY", query.OrderSQL())
	fmt.Println(args)
	// Output:
	// WHERE "id" > $1 AND "genre" IN ($2, $3)
	// ORDER BY "sub_title" DESC NULLS LAST, "id"
	// [10 novel poetry]
}

func openLibrary(tb testing.TB) *sql.DB {
	tb.Helper()
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { db.Close() })
	db.SetMaxOpenConns(1)
	_, err = db.Exec(`
		CREATE TABLE books (id, title, sub_title, genre, in_print, weight, price, printed_at, shelf_id, cover, sort, id__in);
		INSERT INTO books (id, title, sub_title, genre, in_print) VALUES
			(1, 'Élan 100%', NULL, 'novel', TRUE), (2, 'élan_1', 'b', 'poetry', FALSE), (3, 'it''s; --', 'a', 'novel', TRUE)`)
	if err != nil {
		tb.Fatal(err)
	}
	return db
}

func selectIDs(t *testing.T, db *sql.DB, query cstack.Query[Book]) string {
	t.Helper()
	var args []any
	where := query.WhereSQL(func(value any) string {
		args = append(args, value)
		return "?"
	})
	var ids sql.NullString
	statement := "SELECT group_concat(id, '') FROM (SELECT id FROM books WHERE " + where + " ORDER BY " + query.OrderSQL() + " LIMIT ? OFFSET ?)"
	if err := db.QueryRow(statement, append(args, query.Limit(), query.Offset())...).Scan(&ids); err != nil {
		t.Fatalf("%s: %v", statement, err)
	}
	return ids.String
}

func TestSQLFindsTheRows(t *testing.T) {
	db := openLibrary(t)
	for raw, want := range map[string]string{
		"": "123", "limit=1&offset=1": "2", "limit=0": "",
		"id=2": "2", "id__ne=2": "13", "id__in=3,1,9": "13", "id__lt=2": "1", "id__lte=2": "12", "id__gt=2": "3", "id__gte=2": "23",
		"title__contains=%25": "1", "title__contains=_": "2", "title__contains=LAN": "", "title__contains='s%3B+--": "3",
		"title__startsWith=él": "2", "title__startsWith=lan": "", "subTitle__contains=": "23", "subTitle__startsWith=": "23",
		"subTitle__isNull=true": "1", "subTitle__isNull=false": "23", "subTitle__ne=a": "2",
		"genre=novel&inPrint=true&id__gt=1": "3",
		"sort=subTitle":                     "321", "sort=-subTitle": "231", "sort=-genre": "213", "sort=genre,-id": "312",
	} {
		query, err := parse(raw)
		if got := selectIDs(t, db, query); err != nil || got != want {
			t.Errorf("?%s finds %q, %v; want %q", raw, got, err, want)
		}
	}
}

func TestSQLOfGroups(t *testing.T) {
	db := openLibrary(t)
	first, novel := BookFieldID.Eq(1), BookFieldGenre.Eq("novel")
	for want, filter := range map[string]cstack.Filter[Book]{
		"3":   cstack.And(cstack.Or(first, novel), BookFieldID.Gt(1)),
		"23":  cstack.Not(first, novel),
		"2":   cstack.Not(BookFieldSubTitle.Eq("a")),
		"123": cstack.Or(cstack.And[Book](), cstack.Or[Book]()),
		"":    cstack.Not(cstack.ToOne[Book, Book]("sequel").Is(first)),
	} {
		if got := selectIDs(t, db, cstack.Query[Book]{}.Where(filter)); got != want {
			t.Errorf("%v finds %q, want %q", filter, got, want)
		}
	}
}

func TestHandMadeFiltersCannotInjectSQL(t *testing.T) {
	query := cstack.Query[Book]{}.Where(
		cstack.Filter[Book]{Field: `x" or "`, Op: cstack.OpEq, Values: []any{1}},
		cstack.Filter[Book]{Field: "id", Op: "> 0 OR id >", Values: []any{1}},
		BookFieldID.In(),
	)
	if got, want := query.WhereSQL(func(any) string { return "?" }), `"x"" or """ = ? AND FALSE AND FALSE`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
