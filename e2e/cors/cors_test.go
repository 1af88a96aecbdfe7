// Package cors_test calls a service from a page of another origin, in Chromium.
package cors_test

import (
	"context"
	"fmt"
	"net/http/httptest"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/service"
)

func TestMain(m *testing.M) { harness.Main(m) }

// serve adds the route DELETE /item, and returns the URL of the service.
func serve(t *testing.T, e *echo.Echo, options ...framework.Option) string {
	framework.Handle(framework.New(e, options...), "DELETE /item", func(context.Context, struct{}) (int, error) { return 1, nil })
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	return server.URL
}

func TestAPageSees404And405OnlyWithCORSFromUse(t *testing.T) {
	site := httptest.NewServer(echo.New())
	defer site.Close()
	tab := browser.Open(t, site.URL)
	cors := service.CORS(service.Origins{site.URL})

	e := echo.New()
	e.Use(cors)
	for url, want := range map[string]string{
		serve(t, e): "200 404 405",
		serve(t, echo.New(), framework.WithMiddleware(cors)): "200 TypeError TypeError",
	} {
		tab.Eval(fmt.Sprintf(`(async (url) => {
			const status = (method, path) => fetch(url + path, {method}).then((response) => response.status, (error) => error.name);
			const seen = [await status("DELETE", "/item"), await status("GET", "/missing"), await status("GET", "/item")];
			document.body.textContent = url + " " + seen.join(" ");
		})(%q)`, url))
		if got := tab.Await("body", url+" "); got != url+" "+want {
			t.Errorf("the page saw %s, want %s", got, want)
		}
	}
}

func TestOnlyTheListedOriginIsAllowed(t *testing.T) {
	e := echo.New()
	e.Use(service.CORS(service.Origins{"https://app.example"}))
	endpoint := harness.Endpoint{URL: serve(t, e)}

	for origin, want := range map[string]string{"https://app.example": "https://app.example", "https://other.example": ""} {
		response := endpoint.Send(t, "DELETE /item", "", "Origin: "+origin).Expect(t, 200)
		if got := response.Header.Get("Access-Control-Allow-Origin"); got != want {
			t.Errorf("%s: the allowed origin is %q, want %q", origin, got, want)
		}
	}
}
