package echov5_test

// The tests of package framework run on both versions of Echo. These are for what only v5 has.

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	echo4 "github.com/labstack/echo/v4"
	middleware4 "github.com/labstack/echo/v4/middleware"
	"github.com/labstack/echo/v5"
	"github.com/labstack/echo/v5/middleware"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/echov5"
)

type keyInput struct {
	ID string `path:"id"`
}

func getKey(_ context.Context, in keyInput) (string, error) { return in.ID, nil }

func newAPI(e *echo.Echo) *framework.API {
	return echov5.New(e, framework.WithLogger(slog.New(slog.DiscardHandler)))
}

// expect sends a request such as "GET /path", and compares the start of "status body".
func expect(t *testing.T, e *echo.Echo, line, want string) {
	t.Helper()
	server := httptest.NewServer(e)
	defer server.Close()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, server.URL+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Accept", "application/json")
	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if got := fmt.Sprint(response.StatusCode, " ", string(body)); err != nil || !strings.HasPrefix(got, want) {
		t.Errorf("%s gave %s (%v), want %s", line, got, err, want)
	}
}

func TestEveryRouterConfigDecodesOnce(t *testing.T) {
	for _, config := range []echo.RouterConfig{{}, {UnescapePathParamValues: true}, {UseEscapedPathForMatching: true}, {AutoHandleHEAD: true}} {
		t.Run(fmt.Sprintf("%+v", config), func(t *testing.T) {
			e := echo.NewWithConfig(echo.Config{Router: echo.NewRouter(config)})
			api := newAPI(e)
			framework.Handle(api, "GET /k/{id}", getKey)
			framework.Handle(api, "HEAD /k/{id}", getKey, framework.WithStatus(http.StatusAccepted))
			framework.Handle(api, "GET /k/{id}:show", getKey)
			framework.Handle(api, "GET /k/{id}.txt", getKey)
			admin.Mount(api, admin.TokenGuard("token"))
			expect(t, e, "GET /k/%2541%2F", `200 "%41/"`)
			expect(t, e, "GET /k/%2541", `200 "%41"`)
			expect(t, e, "HEAD /k/1", "202")
			expect(t, e, "GET /k/%2541:show", `200 "%41"`)
			if config.UseEscapedPathForMatching { // This router cannot be steered by RawPath.
				expect(t, e, "GET /k/%2541.txt", "404")
			} else {
				expect(t, e, "GET /k/%2541.txt", `200 "%41"`)
			}
			expect(t, e, "OPTIONS /k/1", "204")
			expect(t, e, "GET /k%2F1", `404 {"code":"NOT_FOUND"`)
			expect(t, e, "PUT /k/1", `405 {"code":"METHOD_NOT_ALLOWED"`)
		})
	}
}

func TestARouteForAnyMethodKeepsTheOthers(t *testing.T) {
	e := echo.New()
	e.Any("/k/:id", func(c *echo.Context) error { return c.NoContent(http.StatusTeapot) })
	framework.Handle(newAPI(e), "GET /k/{id}", getKey)
	expect(t, e, "GET /k/1", `200 "1"`)
	expect(t, e, "OPTIONS /k/1", "418")
	expect(t, e, "PUT /k/1", "418")
}

type coded int

func (coded) Error() string     { return "a secret" }
func (c coded) StatusCode() int { return int(c) }

func TestErrorsKeepTheirMeaning(t *testing.T) {
	for _, test := range []struct {
		err                         error
		fromMiddleware, fromHandler string
	}{
		{echo.ErrForbidden, `403 {"code":"FORBIDDEN","message":"Forbidden"`, `403 {"code":"FORBIDDEN"`},
		{echo.ErrBadRequest.Wrap(coded(409)), `400 {"code":"BAD_REQUEST","message":"Bad Request"`, "400"},
		{echo.NewHTTPError(409, "taken"), `409 {"code":"CONFLICT","message":"taken"`, `409 {"code":"CONFLICT","message":"taken"`},
		{echo.NewHTTPError(500, "a secret"), `500 {"code":"INTERNAL_ERROR","message":"internal error"`, "500"},
		{coded(404), `404 {"code":"NOT_FOUND","message":"Not Found"`, `500 {"code":"INTERNAL_ERROR","message":"internal error"`},
	} {
		e := echo.New()
		api := newAPI(e)
		framework.Handle(api, "GET /handler", func(context.Context, struct{}) (int, error) { return 0, test.err })
		framework.Handle(api, "GET /k/{id}", getKey, echov5.WithMiddleware(func(echo.HandlerFunc) echo.HandlerFunc {
			return func(*echo.Context) error { return test.err }
		}))
		expect(t, e, "GET /k/1", test.fromMiddleware)
		expect(t, e, "GET /handler", test.fromHandler)
	}
}

func TestContextTimeout(t *testing.T) {
	e := echo.New()
	e.Use(middleware.ContextTimeout(time.Millisecond))
	framework.Handle(newAPI(e), "GET /slow", func(ctx context.Context, _ struct{}) (int, error) {
		<-ctx.Done()
		return 0, ctx.Err()
	})
	expect(t, e, "GET /slow", `503 {"code":"UNAVAILABLE"`)
}

func TestMixedVersionsPanicWithTheFix(t *testing.T) {
	route := capabilities.RouteTransportDescriptor{Method: http.MethodGet, Path: "/x"}
	for fix, register := range map[string]func(){
		"echov5.WithMiddleware on v5": func() {
			framework.Handle(echov5.New(echo.New()), "GET /{id}", getKey, framework.WithMiddleware(middleware4.RequestID()))
		},
		"framework.WithMiddleware on v4": func() {
			framework.Handle(framework.New(echo4.New()), "GET /{id}", getKey, echov5.WithMiddleware(middleware.RequestID()))
		},
		"echov5.Add on v5":   func() { echov5.New(echo.New()).Add(route, func(echo4.Context) error { return nil }) },
		"API.Add on v4":      func() { echov5.Add(framework.New(echo4.New()), route, func(*echo.Context) error { return nil }) },
		"its handler is nil": func() { echov5.Add(echov5.New(echo.New()), route, nil) },
		"/x: its handler is": func() { framework.New(echo4.New()).Add(route, nil) },
	} {
		t.Run(fix, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, fix) {
					t.Errorf("the panic is %q", message)
				}
			}()
			register()
		})
	}
}
