// Bookshelf is the smallest service on the generated store: a schema, one procedure
// and no SQL. examples/own-store is the same with a store written by hand.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"flag"
	"log"
	"net/http"
	"os"
	"path/filepath"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/bookshelf/shelf"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/service"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store"
)

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out shelf --package shelf shelf.cstack

//go:embed migrations
var migrations embed.FS

var (
	addr     = flag.String("addr", "127.0.0.1:8080", "where to listen")
	location = flag.String("db", "", "an SQLite file or a postgres:// URL (default a file that goes when the service stops)")
	token    = flag.String("token", rand.Text(), "the bearer token that adding a book needs")
)

func main() { service.Main("bookshelf", "BOOKSHELF_", run) }

func run(ctx context.Context) error {
	listener, err := service.Listen(ctx, "-addr", *addr)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "bookshelf-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	db, err := database.Open(ctx, cmp.Or(*location, filepath.Join(scratch, "shelf.db")), migrations)
	if err != nil {
		return err
	}
	defer db.Close()

	e, api := newAPI(db, *token)
	log.Printf("serving http://%s/books; the token is %s", service.Addr(listener), *token)
	return service.Serve(ctx, api, service.Endpoint{Listener: listener, Server: service.NewHTTPServer(e)})
}

func newAPI(db *store.DB, token string) (*echo.Echo, *framework.API) {
	authenticate := func(_ context.Context, r *http.Request) (shelf.Reader, bool, error) {
		ok := subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+token)) == 1
		return shelf.Reader{Name: "librarian"}, ok, nil
	}
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(authenticate))
	rows := shelf.NewStore(db)
	shelf.Register(api, rows.Service(procedures{rows}))
	return e, api
}

type procedures struct{ rows *shelf.Store }

func (p procedures) CountBooks(ctx context.Context) (int64, error) {
	return p.rows.CountBooksInStore(ctx)
}
