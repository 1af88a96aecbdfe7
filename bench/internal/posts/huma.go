package posts

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/contenders"
)

type getInput struct {
	Reader int64 `header:"X-Reader"`
	ID     int64 `path:"id"`
}

type listInput struct {
	Reader  int64  `header:"X-Reader"`
	Limit   int    `query:"limit" minimum:"0" maximum:"1000"`
	Include string `query:"include" enum:"author"`
}

// finder is a peer's storage. Its get returns nil for a post that is missing or hidden.
type finder interface {
	get(ctx context.Context, in *getInput) (*Post, error)
	list(ctx context.Context, in *listInput) ([]Post, error)
}

func serveHuma(posts finder) http.Handler {
	e := echo.New()
	api := contenders.NewHuma(e)
	huma.Get(api, "/posts/{id}", func(ctx context.Context, in *getInput) (*struct{ Body *Post }, error) {
		post, err := posts.get(ctx, in)
		if post == nil && err == nil {
			err = huma.Error404NotFound("no such post")
		}
		return &struct{ Body *Post }{post}, err
	})
	huma.Get(api, "/posts", func(ctx context.Context, in *listInput) (*struct{ Body []Post }, error) {
		found, err := posts.list(ctx, in)
		return &struct{ Body []Post }{found}, err
	})
	return e
}
