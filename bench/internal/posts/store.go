package posts

import (
	"context"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/generated/blog"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/postgres"
)

// serveStore uses the generated routes and store with their defaults, and no idempotency keys.
func serveStore(ctx context.Context, url string) (http.Handler, error) {
	return serveWith(ctx, url, func(*store.DB) *idempotency.Store { return nil })
}

// ServeWithKeys returns the generated store's server, with idempotency keys in its database.
func ServeWithKeys(ctx context.Context, url string) (http.Handler, error) {
	return serveWith(ctx, url, (*store.DB).Idempotency)
}

func serveWith(ctx context.Context, url string, keys func(*store.DB) *idempotency.Store) (http.Handler, error) {
	db, err := postgres.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { db.Close() })
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(findReader), framework.WithIdempotency(keys(db)))
	blog.Register(api, blog.NewStore(db).Service())
	return e, nil
}

func findReader(_ context.Context, r *http.Request) (blog.Reader, bool, error) {
	id, err := strconv.ParseInt(r.Header.Get(readerHeader), 10, 64)
	return blog.Reader{ID: id}, true, err
}
