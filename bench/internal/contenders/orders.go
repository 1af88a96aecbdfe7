package contenders

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/work"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

// ServeOrders returns a Cratewire server that checks a posted order by its tags, and sends it back.
func ServeOrders() http.Handler {
	e := echo.New()
	api := framework.New(e, validation.FromTags())
	framework.Handle(api, "POST /orders", func(_ context.Context, in postInput[work.Order]) (work.Order, error) {
		return in.Body, nil
	})
	return e
}

// ServeOrdersWithHuma returns the same server in Huma.
func ServeOrdersWithHuma() http.Handler {
	e := echo.New()
	huma.Post(NewHuma(e), "/orders", func(_ context.Context, in *humaBody[work.Order]) (*humaBody[work.Order], error) {
		return in, nil
	})
	return e
}
