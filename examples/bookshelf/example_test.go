package main

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/cratewire/cratewire/examples/bookshelf/shelf"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/sqlite"
)

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "bookshelf-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	db, err := sqlite.Open(ctx, filepath.Join(dir, "shelf.db"))
	if err != nil {
		panic(err)
	}
	defer db.Close()
	if err := db.Migrate(ctx, migrations); err != nil {
		panic(err)
	}
	handler, _ := newAPI(db, "s3cret")
	server := httptest.NewServer(handler)
	defer server.Close()

	c, err := shelf.NewClient(server.URL, client.WithHeader("Authorization", "Bearer s3cret"))
	if err != nil {
		panic(err)
	}
	book, err := c.CreateBook(ctx, shelf.CreateBookInput{Title: "Emma", Year: new(int64(1815))})
	fmt.Println(book.ID, err)

	_, err = c.CreateBook(ctx, shelf.CreateBookInput{Title: "Beowulf"})
	fmt.Println(err)
	old := cstack.Or(shelf.BookFieldYear.Lt(1900), shelf.BookFieldYear.IsNull(true))
	found, err := c.ListBooks(ctx, shelf.BookQuery{}.Where(old).OrderBy(shelf.BookFieldTitle.Asc()))
	fmt.Println(len(found), found[0].Title, err)

	_, err = c.CreateBook(ctx, shelf.CreateBookInput{Title: "Persuasion"}, client.WithHeader("Authorization", "Bearer wrong"))
	fmt.Println(apierror.CodeOf(err))
	fmt.Println(c.CountBooks(ctx))
	// Output:
	// 1 <nil>
	// <nil>
	// 2 Beowulf <nil>
	// FORBIDDEN
	// 2 <nil>
}
