package framework_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

// refuseAt is middleware that refuses the requests whose query is place.
func refuseAt(place string) servertest.Middleware {
	return servertest.Around(func(c servertest.Context, next func() error) error {
		if c.Request().URL.RawQuery == place {
			return servertest.HTTPError(http.StatusTooManyRequests)
		}
		return next()
	})
}

func replaceRequest() servertest.Middleware {
	return servertest.Around(func(c servertest.Context, next func() error) error {
		c.SetRequest(c.Request().WithContext(c.Request().Context()))
		return next()
	})
}

func addObservedRoutes(s *service) {
	api := s.API.Group("", framework.WithAuthenticator(func(_ context.Context, r *http.Request) (string, bool, error) {
		if r.URL.RawQuery == "stranger" {
			return "", false, errors.New("unknown")
		}
		return "ada", true, nil
	}))
	addNamed(api, "GET /o/{id}", "DELETE /o/{number}", "POST /o/{id}:cancel", "GET /f/{id...}")
	addNamed(api.Group("", servertest.With(refuseAt("route"))), "GET /guarded")
	constant(api, "GET /missing", 0, apierror.NotFound("no"))
	produce(&service{API: api}, "/feed", counting(2, errors.New("broken")))
	servertest.Add(api, posting("/plain"), func(c servertest.Context) error { return c.NoContent(204) })
}

func TestThePatternNamesTheRoute(t *testing.T) {
	for _, middleware := range [][]servertest.Middleware{{refuseAt("global")}, {replaceRequest(), refuseAt("global")}} {
		s := servertest.New(t)
		s.Echo.Use(middleware...)
		addObservedRoutes(s)
		s.Echo.Add("PATCH", "/o/:id", func(c servertest.Context) error { return c.NoContent(204) })
		patterns := make(chan string, 1)
		s.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			s.Echo.ServeHTTP(w, r)
			patterns <- r.Pattern
		})
		for line, want := range map[string]string{
			"GET /o/7": "GET /o/{id}", "HEAD /o/7": "GET /o/{id}", "DELETE /o/7": "DELETE /o/{number}", "GET /f/a/b": "GET /f/{id...}",
			"POST /o/7:cancel": "POST /o/{id}:cancel", "GET /feed": "GET /feed", "POST /plain": "POST /plain",
			"GET /o/7?stranger": "GET /o/{id}", "GET /o/7?global": "GET /o/{id}", "GET /guarded?route": "GET /guarded",
			"PUT /o/7": "/o/{id}", "OPTIONS /o/7": "/o/{id}", "GET /o/7:cancel": "/o/{id}:cancel", "OPTIONS /o/7:cancel": "/o/{id}:cancel",
			"GET /nowhere": "", "GET /o/7/8": "", "PUT /o/7/8": "", "POST /o/:cancel": "",
		} {
			ask(t, s, line)
			if got := servertest.Await(t, patterns, "the pattern"); got != want {
				t.Errorf("%s has the pattern %q, want %q", line, got, want)
			}
		}
		ask(t, s, "PATCH /o/7")
		if got := <-patterns; strings.Contains(got, "{") {
			t.Errorf("a route of Echo's own has the pattern %q", got)
		}
	}
}

// accessLog sends what it can read after next.
func accessLog(lines chan<- string, handlesErrors bool) servertest.Middleware {
	return servertest.Around(func(c servertest.Context, next func() error) error {
		err := next()
		if err != nil && handlesErrors {
			servertest.HandleError(c, err)
		}
		ctx := c.Request().Context()
		caller, _ := framework.Caller[string](ctx)
		lines <- fmt.Sprintf("%s|%s|%v", framework.Route(ctx).Name, caller, ctx.Err())
		return err
	})
}

func TestMiddlewareReadsTheRouteAndTheCallerAfterNext(t *testing.T) {
	lines := make(chan string, 1)
	check := func(s *service, line, want string, header ...string) {
		t.Helper()
		send(t, s, line, "", header...)
		if got := servertest.Await(t, lines, "the log line"); got != want+"|<nil>" {
			t.Errorf("%s: the log has %q, want %q", line, got, want)
		}
	}
	global := servertest.New(t)
	global.Echo.Use(accessLog(lines, false), replaceRequest())
	onRoutes := servertest.New(t, servertest.With(accessLog(lines, false)))
	handling := servertest.New(t)
	handling.Echo.Use(accessLog(lines, true), refuseAt("global"))
	for _, s := range []*service{global, onRoutes, handling} {
		addObservedRoutes(s)
		check(s, "GET /o/7", "GET /o/{id}|ada")
		check(s, "POST /o/7:cancel", "POST /o/{id}:cancel|ada")
		check(s, "GET /missing", "GET /missing|ada")
		check(s, "GET /feed", "GET /feed|ada", "Accept", typeNDJSON)
		check(s, "POST /plain", "POST /plain|ada")
		check(s, "GET /o/7?stranger", "GET /o/{id}|")
		check(s, "GET /o/7", "GET /o/{id}|", "Accept", "text/html")
		check(s, "GET /guarded?route", "GET /guarded|")
	}
	check(handling, "GET /o/7?global", "GET /o/{id}|")
	check(handling, "GET /nowhere", "|")
	check(handling, "PUT /o/7", "|")
}

func TestAFormThatMiddlewareReadsAfterNextIsRemoved(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	s := servertest.New(t)
	s.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		err := next()
		if c.Request().ParseMultipartForm(0) != nil || len(c.Request().MultipartForm.File) == 0 {
			t.Error("the form was not read")
		}
		return err
	}))
	echoBody[int](s, "/echo")
	body := "--b\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\ntext\r\n--b--\r\n"
	send(t, s, "POST /echo", body, "Content-Type", "multipart/form-data; boundary=b", "Accept", "text/html").fails(406)
	s.Close()
	if left, err := os.ReadDir(temporary); len(left) > 0 || err != nil {
		t.Errorf("the files %v are left (%v)", left, err)
	}
}
