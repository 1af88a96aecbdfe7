package contenders

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humaecho"
	_ "github.com/danielgtaylor/huma/v2/formats/cbor" // Huma's way to turn CBOR on
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/work"
)

type humaBody[T any] struct {
	Body T
}

// NewHuma attaches Huma to an Echo.
func NewHuma(e *echo.Echo) huma.API {
	config := huma.DefaultConfig("Catalog", "1.0.0")
	config.CreateHooks = nil // no schema links, which would add a field to every answer and copy it
	return humaecho.NewV4(e, config)
}

// serveHuma has CBOR on and schema links off. Its checks come from struct tags.
func serveHuma(products []work.Product) http.Handler {
	e := echo.New()
	api := NewHuma(e)

	huma.Get(api, "/products/{id}", func(_ context.Context, in *getInput) (*humaBody[*work.Product], error) {
		product, ok := work.Find(products, in.ID)
		if !ok {
			return nil, huma.Error404NotFound("no such product")
		}
		return &humaBody[*work.Product]{product}, nil
	})
	huma.Get(api, "/products", func(context.Context, *struct{}) (*humaBody[[]work.Product], error) {
		return &humaBody[[]work.Product]{products}, nil
	})
	huma.Post(api, "/products", func(_ context.Context, in *humaBody[work.Product]) (*humaBody[*work.Product], error) {
		return &humaBody[*work.Product]{&in.Body}, nil
	}, func(operation *huma.Operation) { operation.DefaultStatus = http.StatusCreated })
	return e
}
