package framework_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	echo4 "github.com/labstack/echo/v4/middleware"
	echo5 "github.com/labstack/echo/v5/middleware"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/route"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

type idInput struct {
	ID string `path:"id"`
}

// addNamed adds routes that answer with their pattern and their id.
func addNamed(api *framework.API, patterns ...string) {
	for _, pattern := range patterns {
		if !strings.Contains(pattern, "{id") {
			constant(api, pattern, pattern, nil)
			continue
		}
		framework.Handle(api, pattern, func(_ context.Context, in idInput) (string, error) { return pattern + " " + in.ID, nil })
	}
}

func (r reply) says(text string) { r.Helper(); r.is(200, `"`+text+`"`) }

func ask(t *testing.T, s *service, line string, header ...string) reply {
	t.Helper()
	return send(t, s, line, "", append(header, "Accept", typeJSON)...)
}

func TestTheLiteralEndingWins(t *testing.T) {
	patterns := []string{
		"GET /o/{id}", "POST /o/{id}", "DELETE /o/{id}", "POST /o/{id}:cancel", "POST /o/{id}:cancelAll", "GET /o/{id}.pdf",
		"GET /o/{id}.gz", "GET /o/{id}.tar.gz", "POST /o/{id}.pdf:sign", "GET /o/all.pdf", "GET /o/{id}/lines",
		"GET /o/{id}:cancel/status", "GET /o/{id}.v2/{rest...}", "GET /alone/{id}.pdf", "GET /$x:y/{id}.pdf",
		"GET /two/{id}.pdf:v/{other}", "GET /two/{id}:v/{other}.pdf",
	}
	for range 2 {
		s := servertest.New(t)
		addNamed(s.API, patterns...)
		for line, want := range map[string]string{
			"GET /o/7":                    "GET /o/{id} 7",
			"GET /o/7.txt":                "GET /o/{id} 7.txt",
			"GET /o/7.PDF":                "GET /o/{id} 7.PDF",
			"GET /o/7.pdf":                "GET /o/{id}.pdf 7",
			"GET /o/7.pdf?x=1.gz":         "GET /o/{id}.pdf 7",
			"GET /o/7%2Ep%64f":            "GET /o/{id}.pdf 7",
			"GET /o/7.pdf.pdf":            "GET /o/{id}.pdf 7.pdf",
			"GET /o/7:.pdf":               "GET /o/{id}.pdf 7:",
			"GET /o/a%2Fb%2541.pdf":       "GET /o/{id}.pdf a/b%41",
			"GET /o/%253A%c3%a9.pdf":      "GET /o/{id}.pdf %3Aé",
			"GET /o/7.gz":                 "GET /o/{id}.gz 7",
			"GET /o/7.tar.gz":             "GET /o/{id}.tar.gz 7",
			"GET /o/all.pdf":              "GET /o/all.pdf",
			"GET /o/7.pdf/lines":          "GET /o/{id}/lines 7.pdf",
			"GET /o/7:cancel/lines":       "GET /o/{id}/lines 7:cancel",
			"GET /o/7:cancel/status":      "GET /o/{id}:cancel/status 7",
			"GET /o/7.v2/a/b.pdf":         "GET /o/{id}.v2/{rest...} 7",
			"GET /two/7.pdf:v/8:.pdf":     "GET /two/{id}.pdf:v/{other} 7",
			"GET /alone/7.pdf":            "GET /alone/{id}.pdf 7",
			"GET /%24x%3Ay/7.pdf":         "GET /$x:y/{id}.pdf 7",
			"POST /o/7:cancel":            "POST /o/{id}:cancel 7",
			"POST /o/7:cancelAll":         "POST /o/{id}:cancelAll 7",
			"POST /o/7:cancelled":         "POST /o/{id} 7:cancelled",
			"POST /o/7:cancel:cancel":     "POST /o/{id}:cancel 7:cancel",
			"POST /o/urn:a%3Ab:cancel":    "POST /o/{id}:cancel urn:a:b",
			"POST /o/7%3Acancel":          "POST /o/{id} 7:cancel",
			"POST /o/7%3acancel":          "POST /o/{id} 7:cancel",
			"POST /o/7%3Acancel:cancel":   "POST /o/{id}:cancel 7:cancel",
			"POST /o/7.pdf:sign":          "POST /o/{id}.pdf:sign 7",
			"DELETE /o/7%3Acancel":        "DELETE /o/{id} 7:cancel",
			"DELETE /o/7%3Aanything.else": "DELETE /o/{id} 7:anything.else",
		} {
			ask(t, s, line).says(want)
		}
		for _, line := range []string{
			"GET /o/.pdf", "POST /o/:cancel", "OPTIONS /o/:cancel", "GET /o/.v2/a", "GET /alone/7", "PUT /alone/7", "OPTIONS /alone/7",
			"GET /alone/7/8.pdf", "GET /alone/7.pdf/", "POST /o/7/8:cancel", "POST /o/7:cancel/8", "GET /%7F/o/%7B%7D.pdf",
		} {
			ask(t, s, line).fails(404).has("Allow", "")
		}
		slices.Reverse(patterns)
	}
}

func TestAnEndingHasItsOwnMethods(t *testing.T) {
	for _, hasCatchAll := range []bool{false, true} {
		s := servertest.New(t)
		if hasCatchAll {
			s.Echo.Group("", servertest.RequestID())
			s.Echo.Add("GET", "/*", func(c servertest.Context) error { return c.NoContent(502) })
		}
		addNamed(s.API, "GET /o/{id}", "DELETE /o/{id}", "POST /o/{id}:cancel", "GET /o/{id}.pdf")
		ask(t, s, "GET /o/7:cancel").fails(405, "POST").has("Allow", "OPTIONS, POST")
		ask(t, s, "HEAD /o/7:cancel").is(405, "").has("Allow", "OPTIONS, POST")
		ask(t, s, "DELETE /o/7.pdf").fails(405).has("Allow", "OPTIONS, GET, HEAD")
		ask(t, s, "BREW /o/7.pdf").fails(405).has("Allow", "OPTIONS, GET, HEAD")
		ask(t, s, "HEAD /o/7.pdf").is(200, "").has("Content-Length", fmt.Sprint(len(`"GET /o/{id}.pdf 7"`)))
		ask(t, s, "OPTIONS /o/7:cancel").is(204, "").has("Allow", "OPTIONS, POST")
		ask(t, s, "OPTIONS /o/7.pdf").is(204, "").has("Allow", "OPTIONS, GET, HEAD")
		ask(t, s, "OPTIONS /o/7").is(204, "").has("Allow", "OPTIONS, DELETE, GET, HEAD")
	}
}

func TestMiddlewareSeesTheRouteWithTheEnding(t *testing.T) {
	e := servertest.NewEcho()
	e.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		if c.Param("id") == "root" {
			return servertest.HTTPError(403)
		}
		return next()
	}))
	s := servertest.On(t, e)
	if e.V4 != nil {
		e.V4.Pre(echo4.RemoveTrailingSlash())
	} else {
		e.V5.Pre(echo5.RemoveTrailingSlash())
	}
	e.Add("GET", "/o/:id", func(c servertest.Context) error { return c.JSON(200, "plain "+c.Param("id")) })
	e.Add("GET", "/o/all.pdf", func(c servertest.Context) error { return c.JSON(200, "plain") })
	addNamed(s.API.Group("", servertest.With(servertest.CORS())), "POST /o/{id}:cancel")
	framework.Handle(s.API, "GET /o/{id}.pdf", func(ctx context.Context, _ none) (string, error) {
		return framework.Request(ctx).URL.EscapedPath(), nil
	})

	ask(t, s, "POST /o/root:cancel").fails(403)
	ask(t, s, "GET /o/root.pdf").fails(403)
	ask(t, s, "GET /o/7.pdf/").says("/o/7.pdf")
	ask(t, s, "GET /o/a%2Fb.pdf").says("/o/a%2Fb.pdf")
	ask(t, s, "GET /o/7").is(200, "\"plain 7\"\n")
	ask(t, s, "GET /o/all.pdf").is(200, "\"plain\"\n")
	preflight := []string{"Origin", "https://app.example", "Access-Control-Request-Method"}
	ask(t, s, "OPTIONS /o/7:cancel", append(preflight, "POST")...).
		has("Access-Control-Allow-Origin", "*").has("Access-Control-Allow-Methods", "OPTIONS, POST")
	ask(t, s, "OPTIONS /o/7.pdf", append(preflight, "GET")...).is(204, "").has("Access-Control-Allow-Origin", "")
}

func TestAnEndingLeavesTheURLAsItCame(t *testing.T) {
	e := servertest.NewEcho()
	addNamed(e.NewAPI(), "GET /o/{id}.pdf")
	for line, want := range map[string]int{"GET /o/a%2Fb.pdf": 200, "OPTIONS /o/7.pdf": 204, "PUT /o/7.pdf": 405} {
		method, path, _ := strings.Cut(line, " ")
		request := httptest.NewRequest(method, path, nil)
		sent := *request.URL
		response := httptest.NewRecorder()
		e.ServeHTTP(response, request)
		if response.Code != want || *request.URL != sent {
			t.Errorf("%s got %d, and has the RawPath %q", line, response.Code, request.URL.RawPath)
		}
	}
	response := httptest.NewRecorder()
	http.StripPrefix("/api", e).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/apixo/7.pdf", nil))
	if response.Code != http.StatusNotFound {
		t.Errorf("a path with no leading slash got %d", response.Code)
	}
}

func TestAClientsIDCannotChooseAVerb(t *testing.T) {
	s := servertest.New(t)
	patterns := []string{"POST /o/{id}", "POST /o/{id}:cancel", "POST /o/{id}:x:cancel", "GET /p/{id}.pdf"}
	addNamed(s.API, patterns...)
	c, err := client.New(s.Address())
	if err != nil {
		t.Fatal(err)
	}
	for _, pattern := range patterns {
		for _, id := range []string{"7", "7:cancel", "7:x", ":cancel", ":", ".", "..", "a/b%3A.pdf", "é ?#"} {
			got, err := client.CallRoute(t.Context(), c, route.New[idInput, string](pattern), idInput{id})
			if want := pattern + " " + id; got != want || err != nil {
				t.Errorf("got %q, %v, want %q", got, err, want)
			}
		}
	}
}

func TestACallByPatternLeavesColonsAsTheyAre(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Add("GET", "/plain/:id", func(c servertest.Context) error { return c.JSON(200, c.Param("id")) })
	c, err := client.New(s.Address())
	if err != nil {
		t.Fatal(err)
	}
	for _, id := range []string{"2026-01-31T09:30:00Z", "urn:isbn:0451450523", "a:", "user:bob"} {
		if got, err := client.Call[string](t.Context(), c, "GET /plain/{id}", idInput{id}); got != id || err != nil {
			t.Errorf("got %q, %v, want %q", got, err, id)
		}
	}
}

func TestAnEndingThatCannotWorkPanicsWithTheFix(t *testing.T) {
	const fix = "have an ending such as /{id}:cancel"
	for patterns, want := range map[string]string{
		"GET /x/{id}-a": fix, "GET /x/{id}:1": fix, "GET /x/{id}.": fix, "GET /x/{id}:.a": fix, "GET /x/{id}.{type}": fix, "GET /x/v{id}": fix, "GET /x/{id...}.pdf": fix,
		"GET /x/{id}.pdf,GET /x/{sku}.pdf": "the same requests as GET /x/{id}.pdf",
	} {
		t.Run(patterns, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, want) {
					t.Errorf("the panic is %q", message)
				}
			}()
			addNamed(servertest.NewEcho().NewAPI(), strings.Split(patterns, ",")...)
		})
	}
}

// The model: of the patterns that match, the one whose first differing segment is closer wins.
func TestEndingsFollowTheModel(t *testing.T) {
	testenv.SeedProperties()
	closestFirst := []string{"a", "a.x", "{}:v.x", "{}.x:v", "{}.x", "{}:v", "{}"}
	values := []string{"a", "b", "a.x", "b.x", "b:v", "b%3Av", "b:v.x", "b%3Av.x", "b.x:v", "b:.x", "b.x.x", "%2F.x"}
	matches := func(kind int, value string) bool {
		ending, isParameter := strings.CutPrefix(closestFirst[kind], "{}")
		return value == ending || isParameter && strings.HasSuffix(value, ending)
	}
	patternOf := func(kinds []int) string {
		var pattern strings.Builder
		for i, kind := range kinds {
			pattern.WriteString("/" + strings.Replace(closestFirst[kind], "{}", fmt.Sprintf("{p%d}", i), 1))
		}
		return pattern.String()
	}
	rapid.Check(t, func(t *rapid.T) {
		routes := rapid.SliceOfNDistinct(rapid.SliceOfN(rapid.IntRange(0, len(closestFirst)-1), 1, 3), 1, 20, patternOf).Draw(t, "routes")
		e := servertest.NewEcho()
		api := e.NewAPI()
		for _, route := range routes {
			servertest.Add(api, capabilities.RouteTransportDescriptor{Method: http.MethodGet, Path: patternOf(route)}, func(c servertest.Context) error {
				return c.String(200, patternOf(route)+" "+c.Param("p0")+" "+c.Param("p1")+" "+c.Param("p2"))
			})
		}
		slices.SortFunc(routes, slices.Compare)
		for _, sent := range rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(values), 1, 3), 50, 50).Draw(t, "requests") {
			response := httptest.NewRecorder()
			e.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/"+strings.Join(sent, "/"), nil))
			i := slices.IndexFunc(routes, func(route []int) bool { return slices.EqualFunc(route, sent, matches) })
			if i < 0 {
				if response.Code != http.StatusNotFound {
					t.Fatalf("%q got %d %s, want 404", sent, response.Code, response.Body)
				}
				continue
			}
			parameters := make([]string, 3)
			for position, kind := range routes[i] {
				if ending, isParameter := strings.CutPrefix(closestFirst[kind], "{}"); isParameter {
					parameters[position], _ = url.PathUnescape(strings.TrimSuffix(sent[position], ending))
				}
			}
			if want := patternOf(routes[i]) + " " + strings.Join(parameters, " "); response.Body.String() != want {
				t.Fatalf("%q got %d %s, want %s", sent, response.Code, response.Body, want)
			}
		}
	})
}
