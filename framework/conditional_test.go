package framework_test

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

// addTagged adds a route that sets the query's pairs as headers.
func addTagged(s *service, path string, options ...framework.Option) {
	framework.Handle(s.API, "GET "+path, func(ctx context.Context, _ none) (int, error) {
		for name, values := range framework.Request(ctx).URL.Query() {
			framework.ResponseHeader(ctx).Set(name, values[0])
		}
		return 1, nil
	}, options...)
}

func TestAGetHonoursIfMatch(t *testing.T) {
	const modified, earlier = "Mon, 21 Dec 2026 10:00:00 GMT", "Mon, 21 Dec 2026 09:00:00 GMT"
	s := servertest.New(t)
	addTagged(s, "/doc")
	path := "/doc?" + url.Values{"ETag": {`"7"`}, "Last-Modified": {modified}}.Encode()
	for _, tags := range []string{`"7"`, `"a,b", "7"`, "*"} {
		get(t, s, path, "If-Match", tags, "If-Unmodified-Since", earlier).is(200, "1")
	}
	for _, tags := range []string{`"6"`, `W/"7"`, "7"} {
		get(t, s, path, "If-Match", tags, "If-None-Match", `"7"`).fails(412, "If-Match", `"7"`).has("ETag", "")
	}
	get(t, s, path, "If-Match", `"7"`, "If-None-Match", `"7"`).is(304, "")
	get(t, s, path, "If-Unmodified-Since", modified).is(200, "1")
	get(t, s, path, "If-Unmodified-Since", earlier).fails(412, "If-Unmodified-Since")
	get(t, s, "/doc?Other=1", "If-Match", `"6"`, "If-Unmodified-Since", earlier).is(200, "1")
}

func TestAResponseWithATagOfSeveralTypesIsNeverStored(t *testing.T) {
	for _, test := range []struct {
		name, value string
		isLogged    bool
	}{
		{"Other", "1", false},
		{"Cache-Control", "private, no-cache", false},
		{"Cache-Control", "public, max-age=60", true},
		{"Cache-Control", `no-cache="Set-Cookie"`, true},
		{"Expires", "Fri, 01 Jan 2100 00:00:00 GMT", true},
		{"CDN-Cache-Control", "max-age=60", true},
	} {
		t.Run(test.name+": "+test.value, func(t *testing.T) {
			s := servertest.New(t)
			addTagged(s, "/several")
			addTagged(s, "/one", framework.WithResponseTypes(typeJSON))
			untagged := "?" + url.Values{test.name: {test.value}}.Encode()
			tagged := untagged + "&ETag=%220%22"
			get(t, s, "/several"+tagged).is(200, "1").has("ETag", `"0"`).has("Cache-Control", "no-store").has("Expires", "").has("CDN-Cache-Control", "")
			get(t, s, "/several"+tagged, "If-None-Match", `"0"`).is(304, "").has("ETag", `"0"`).has("Cache-Control", "no-store")
			get(t, s, "/several"+untagged).has(test.name, test.value)
			get(t, s, "/one"+tagged).has(test.name, test.value)
			if log := s.Log.String(); (strings.Count(log, "offer one type") == 1) != test.isLogged {
				t.Errorf("the log is %q", log)
			}
		})
	}
}

func TestATagFromMiddlewareOrAPlainHandlerIsNotStored(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /typed", 1, nil, servertest.With(servertest.Around(func(c servertest.Context, next func() error) error {
		servertest.Writer(c).Header().Set("ETag", `"0"`)
		return next()
	})))
	servertest.Add(s.API, capabilities.RouteTransportDescriptor{Method: http.MethodGet, Path: "/plain"}, func(c servertest.Context) error {
		servertest.Writer(c).Header().Set("ETag", `"0"`)
		return c.String(http.StatusOK, "1")
	})
	get(t, s, "/typed").is(200, "1").has("Cache-Control", "no-store")
	get(t, s, "/plain").is(200, "1").has("Cache-Control", "no-store")
}
