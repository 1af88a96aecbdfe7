package route_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/route"
)

type BookID struct {
	ID int `path:"id"`
}

type Book struct {
	Title string `json:"title"`
}

// GetBook and its types belong in a package that the server and its clients import.
var GetBook = route.New[BookID, Book]("GET /books/{id}")

func Example() {
	e := echo.New()
	framework.HandleRoute(framework.New(e), GetBook, func(_ context.Context, in BookID) (Book, error) {
		return Book{Title: fmt.Sprint("Volume ", in.ID)}, nil
	})
	server := httptest.NewServer(e)
	defer server.Close()

	library, err := client.New(server.URL)
	if err != nil {
		log.Panic(err)
	}
	book, err := client.CallRoute(context.Background(), library, GetBook, BookID{ID: 2})
	fmt.Println(book.Title, err)
	// Output: Volume 2 <nil>
}
