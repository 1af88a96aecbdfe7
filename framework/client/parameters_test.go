package client_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

// One input for each place, so that an error in one hides nothing in another.
type (
	inPath struct {
		Value string `path:"v"`
		Rest  string `path:"rest"`
	}
	inQuery struct {
		Value *string  `query:"v"`
		List  []string `query:"list"`
	}
	inHeader struct {
		Value *string `header:"X-Value"`
	}
	inHeaderList struct {
		List []string `header:"X-List"`
	}
	inCookie struct {
		Value *string `cookie:"v"`
	}
	inTimes struct {
		Query  time.Time `query:"t"`
		Header time.Time `header:"X-Time"`
		Cookie time.Time `cookie:"t"`
	}
)

// arrives checks that each input that draw makes is received as it was sent, or gives an
// error. show must tell any two inputs apart.
func arrives[In any](t *testing.T, pattern string, draw func(*rapid.T) In, show func(In) string) {
	t.Run(pattern, func(t *testing.T) {
		servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
			framework.Handle(s.API, pattern, func(_ context.Context, in In) (string, error) { return show(in), nil })
			c := connect(t, s)
			successes := 0
			rapid.Check(t, func(t *rapid.T) {
				in := draw(t)
				got, err := client.Call[string](t.Context(), c, pattern, in)
				if err != nil {
					return
				}
				successes++
				if got != show(in) {
					t.Fatalf("sent %s, and %s arrived", show(in), got)
				}
			})
			if successes < 10 {
				t.Errorf("only %d calls succeeded", successes)
			}
		})
	})
}

func TestAnyParameterArrivesUnchangedOrFails(t *testing.T) {
	testenv.SeedProperties()
	piece := rapid.OneOf(rapid.StringN(1, 2, -1), rapid.StringMatching(`[a-z0-9]+`), rapid.SampledFrom([]string{
		",", `"`, " ", `"a,b"`, ";", "=", `\`, "%", "%2F", "/", ".", "..", "+", "&", "?", "#", "[]", "\t", "\r\n", "\x00", "é", "\xe9", "\u00a0",
		"W/", "</", ">", "Mon", "21 Dec 2026 10:00:00 GMT",
	}))
	text := rapid.Map(rapid.SliceOfN(piece, 0, 3), func(pieces []string) string { return strings.Join(pieces, "") })
	optional := rapid.Ptr(text, true)
	list := rapid.SliceOfN(text, 0, 3)
	quote := func(value *string) string {
		if value == nil {
			return "nil"
		}
		return fmt.Sprintf("%q", *value)
	}
	arrives(t, "GET /path/{v}/{rest...}",
		func(t *rapid.T) inPath { return inPath{text.Draw(t, "value"), text.Draw(t, "rest")} },
		func(in inPath) string { return fmt.Sprintf("%q", in) })
	arrives(t, "GET /query",
		func(t *rapid.T) inQuery { return inQuery{optional.Draw(t, "value"), list.Draw(t, "list")} },
		func(in inQuery) string { return fmt.Sprintf("%s %q", quote(in.Value), in.List) })
	arrives(t, "GET /header",
		func(t *rapid.T) inHeader { return inHeader{optional.Draw(t, "value")} },
		func(in inHeader) string { return quote(in.Value) })
	arrives(t, "GET /list",
		func(t *rapid.T) inHeaderList { return inHeaderList{list.Draw(t, "list")} },
		func(in inHeaderList) string { return fmt.Sprintf("%q", in.List) })
	arrives(t, "GET /cookie",
		func(t *rapid.T) inCookie { return inCookie{optional.Draw(t, "value")} },
		func(in inCookie) string { return quote(in.Value) })
	arrives(t, "GET /times",
		func(t *rapid.T) inTimes {
			zone := time.FixedZone("", rapid.IntRange(-50_000, 50_000).Draw(t, "offset"))
			instant := time.Unix(0, rapid.Int64().Draw(t, "nanoseconds")).In(zone)
			return inTimes{instant, instant, instant}
		},
		func(in inTimes) string { return fmt.Sprint(in.Query.UTC(), in.Header.UTC(), in.Cookie.UTC()) })
}

// headerOf returns a client of a route that answers with the lines of one header.
func headerOf(t *testing.T, name string, options ...client.Option) (*client.Client, *servertest.Service) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /h", func(ctx context.Context, _ none) (string, error) {
		return strings.Join(framework.Request(ctx).Header[name], "|"), nil
	})
	return connect(t, s, options...), s
}

func sent[In any](t *testing.T, c *client.Client, in In, options ...client.Option) string {
	got, err := client.Call[string](t.Context(), c, "GET /h", in, options...)
	if err != nil {
		return err.Error()
	}
	return got
}

func TestHeaderListsThatWouldChange(t *testing.T) {
	c, _ := headerOf(t, "X-List")
	expect(t, "quoted commas", sent(t, c, inHeaderList{[]string{`"a,b"`, "c"}}), `"a,b"|c`)
	for _, list := range [][]string{{"a,b", "c"}, {"a", ""}, {""}, {" a"}, {`"a`, `b"`}, {"\xe9"}} {
		if got := sent(t, c, inHeaderList{list}); !strings.Contains(got, "header 'X-List': ") {
			t.Errorf("%q gave %q", list, got)
		}
	}
}

func TestCookiesFromEverySource(t *testing.T) {
	type both struct {
		Value string `cookie:"v"`
		Line  string `header:"Cookie"`
	}
	c, s := headerOf(t, "Cookie", client.WithHeader("Cookie", `theme={"a":1}; v=old`))
	expect(t, "no field", sent(t, c, inCookie{}), `theme={"a":1}; v=old`)
	expect(t, "a field", sent(t, c, inCookie{new("new")}), `theme={"a":1}; v=new`)

	withJar := *s.Client()
	withJar.Jar, _ = cookiejar.New(nil)
	address, _ := url.Parse(s.URL)
	withJar.Jar.SetCookies(address, []*http.Cookie{{Name: "jar", Value: "1"}})
	expect(t, "two fields and a jar", sent(t, c, both{"new", "line=1"}, client.WithHTTPClient(&withJar)), `theme={"a":1}; v=new; line=1; jar=1`)
}

type timesInput struct {
	Since time.Time `header:"If-Modified-Since"`
	Own   time.Time `header:"X-Time"`
}

var someTime = time.Date(2026, 12, 21, 11, 0, 0, 5e8, time.FixedZone("", 3600))

func TestOnlyHTTPsDateHeadersGetHTTPDates(t *testing.T) {
	for name, want := range map[string]string{"If-Modified-Since": "Mon, 21 Dec 2026 10:00:00 GMT", "X-Time": "2026-12-21T11:00:00.5+01:00"} {
		c, _ := headerOf(t, name)
		expect(t, name, sent(t, c, timesInput{someTime, someTime}), want)
	}
}

func TestAServerThatReadsOnlyRFC3339(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", typeJSON)
		since := r.Header.Get("If-Modified-Since")
		if _, err := time.Parse(time.RFC3339, since); err == nil {
			fmt.Fprintf(w, "%q", since)
			return
		}
		w.WriteHeader(http.StatusBadRequest)
		_, _ = io.WriteString(w, `{"code":"BAD_REQUEST","message":"header 'If-Modified-Since' must be an RFC 3339 time",
			"details":[{"field":"If-Modified-Since","message":"must be an RFC 3339 time such as 2026-01-31T09:30:00Z"}]}`)
	}))
	defer server.Close()
	expect(t, "the time", sent(t, connectTo(t, server.URL), timesInput{Since: someTime}), "2026-12-21T11:00:00.5+01:00")
}
