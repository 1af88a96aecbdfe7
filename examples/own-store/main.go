// Own-store is examples/bookshelf with a store written by hand, as for a database
// that the generated store does not suit. docs/reference/generated-code.md explains it.
package main

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"flag"
	"log"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/own-store/shelf"
	"github.com/cratewire/cratewire/framework"
)

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out shelf --package shelf shelf.cstack

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "where to listen")
	token := flag.String("token", rand.Text(), "the bearer token that adding a book needs")
	flag.Parse()

	books, err := openStore()
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("serving http://%s/books; the token is %s", *addr, *token)
	server := http.Server{Addr: *addr, Handler: newHandler(books, *token), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

func newHandler(books store, token string) http.Handler {
	authenticate := func(_ context.Context, r *http.Request) (shelf.Reader, bool, error) {
		ok := subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+token)) == 1
		return shelf.Reader{Name: "librarian"}, ok, nil
	}
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(authenticate))
	shelf.Register(api, shelf.Service{Books: books, Procedures: books})
	return e
}
