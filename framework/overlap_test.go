package framework_test

import (
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestALastParameterHidesNoLongerRoute(t *testing.T) {
	patterns := []string{"GET /k/{id}", "GET /k/{rest...}", "GET /j/{id}", "GET /{tenant}/items/{id}"}
	for range 2 {
		s := servertest.New(t)
		for _, pattern := range patterns {
			constant(s.API, pattern, pattern, nil, framework.WithDeprecation(pattern))
		}
		for path, pattern := range map[string]string{
			"/k/1": "GET /k/{id}", "/k/1/2": "GET /k/{rest...}", "/k/1/": "GET /k/{rest...}",
			"/j/items": "GET /j/{id}", "/j/items/3": "GET /{tenant}/items/{id}",
		} {
			get(t, s, path).is(200, `"`+pattern+`"`)
			send(t, s, "HEAD "+path, "").has("X-Deprecation", pattern)
		}
		get(t, s, "/j/1/2").fails(404)
		get(t, s, "/j/1/%00").fails(404)
		slices.Reverse(patterns)
	}
}

func TestHeadAndOptionsAreAnsweredBesideACatchAll(t *testing.T) {
	e := servertest.NewEcho()
	e.Group("/grouped", servertest.RequestID())
	e.Add("ANY", "/proxied/*", func(c servertest.Context) error { return c.NoContent(502) })
	s := servertest.On(t, e)
	for _, path := range []string{"/grouped", "/grouped/{id}", "/proxied/{id}"} {
		constant(s.API, "GET "+path, 1, nil)
	}
	for _, path := range []string{"/grouped", "/grouped/1", "/proxied/1"} {
		send(t, s, "HEAD "+path, "").is(200, "")
		send(t, s, "OPTIONS "+path, "").is(204, "").has("Allow", "OPTIONS, GET, HEAD")
	}
}
