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

	query := shelf.BookQuery{}.Where(shelf.BookFieldYear.Lt(1900)).OrderBy(shelf.BookFieldTitle.Asc())
	found, err := c.ListBooks(ctx, query.WithLimit(10))
	fmt.Println(found[0].Title, err)

	_, err = c.GetBook(ctx, 2)
	fmt.Println(apierror.CodeOf(err))

	_, err = c.CreateBook(ctx, shelf.CreateBookInput{})
	fmt.Println(err)
	_, err = c.CreateBook(ctx, shelf.CreateBookInput{Title: "Persuasion"}, client.WithHeader("Authorization", "Bearer wrong"))
	fmt.Println(err)
	fmt.Println(c.CountBooks(ctx))
	// Output:
	// 1 <nil>
	// Emma <nil>
	// NOT_FOUND
	// POST /books: VALIDATION_ERROR: field 'title' length 0 is below minimum 1
	// POST /books: FORBIDDEN: create policy denied this operation
	// 1 <nil>
}
