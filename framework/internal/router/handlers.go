package router

import (
	"errors"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// middleware is a router's, as a [pipeline.Config] holds it.
type middleware[C Context] func(next Handler[C]) Handler[C]

// Use adds a router's middleware to a config.
func Use[C Context, H ~func(C) error, M ~func(H) H](config *pipeline.Config, added []M) {
	for i, wrap := range added {
		adapted := middleware[C](func(next Handler[C]) Handler[C] { return wrap(next) })
		config.Middleware = append(config.Middleware, pipeline.Middleware{Wrap: adapted, Source: &added[i]})
	}
}

// middlewareOf returns all of a route's middleware as one.
func middlewareOf[C Context](route *pipeline.Route) (middleware[C], error) {
	var all []middleware[C]
	for _, given := range route.Middleware() {
		wrap, ok := given.Wrap.(middleware[C])
		if !ok {
			return nil, errors.New("its middleware is for another version of Echo: use framework.WithMiddleware on v4, and echov5.WithMiddleware on v5")
		}
		all = append(all, wrap)
	}
	return func(handler Handler[C]) Handler[C] {
		for _, wrap := range slices.Backward(all) {
			handler = showingRoute(route, wrap(handler))
		}
		return handler
	}, nil
}

// Plain returns handler as [pipeline.AddPlain] takes it. serve runs it on another
// writer and request than its context has. Plain panics if the API is on another router.
func Plain[C Context](group *pipeline.Group, handler Handler[C], serve func(Handler[C], C, http.ResponseWriter, *http.Request) error) pipeline.PlainHandler {
	if _, ok := group.Router().(*Router[C]); !ok {
		panic("framework: the handler is for another version of Echo: use API.Add on v4, and echov5.Add on v5")
	}
	if handler == nil {
		return nil
	}
	return func(store scope.Store, w http.ResponseWriter, r *http.Request) error {
		return serve(handler, store.(C), w, r)
	}
}
