package contenders

import (
	"context"
	"iter"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/generated/catalog"
	"github.com/cratewire/cratewire/framework"
)

type importInput struct {
	Body iter.Seq2[catalog.Product, error]
}

// ServeImport returns a Cratewire server whose POST /import counts a sequence of products.
func ServeImport() http.Handler {
	e := echo.New()
	framework.Handle(framework.New(e), "POST /import", func(_ context.Context, in importInput) (count int, err error) {
		err = visitAll(in.Body, func(catalog.Product) { count++ })
		return count, err
	})
	return e
}
