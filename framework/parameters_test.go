package framework_test

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func addKey(api *framework.API, pattern string) {
	framework.Handle(api, pattern, func(_ context.Context, in struct {
		ID string `path:"id"`
	}) (string, error) {
		return in.ID, nil
	})
}

func TestPathsAreSplitFirstAndDecodedOnce(t *testing.T) {
	s := servertest.New(t)
	for _, path := range []string{"/k/{id}", "/$procs/{id}", "/files/{id...}", "/é/a:b/{id}", "/m/{id}/end"} {
		addKey(s.API, "GET "+path)
	}
	for path, want := range map[string]string{
		"/k/a%2Fb": "a/b", "/k/%c3%a9": "é", "/k/%C3%A9": "é", "/k/%2541": "%41", "/k/%2541%2F": "%41/", "/k/a+b%20c": "a+b c",
		"/%24procs/name": "name", "/%24procs/a%2F%2541": "a/%41", "/%6b/1": "1", "/%c3%a9/a%3Ab/x": "x",
		"/files/a/b%2Fc": "a/b/c", "/files/": "",
	} {
		t.Run(path, func(t *testing.T) { get(t, s, path).is(200, `"`+want+`"`) })
	}
	for _, line := range []string{"GET /k/1/2", "GET /k/1/", "GET /k/", "PUT /k/1/2", "OPTIONS /k/1/2", "GET /k%2F1", "GET /m//end"} {
		t.Run(line, func(t *testing.T) { send(t, s, line, "").fails(404, "no route").has("Allow", "") })
	}
	get(t, s, "/k/%ff").fails(400, "path parameter 'id'", "UTF-8")
}

type paging struct {
	Limit *int8 `query:"limit"`
}

type search struct {
	paging
	Text    string        `query:"text,required"`
	Tags    []uint        `query:"tag"`
	Exact   bool          `query:"exact"`
	Ratio   float32       `query:"ratio"`
	Since   time.Time     `query:"since"`
	Wait    time.Duration `query:"wait"`
	From    netip.Addr    `header:"x-from"`
	Flags   []string      `header:"X-Flags"`
	Session string        `cookie:"session"`
}

func (s *search) Validate() error {
	if s.Text == "forbidden" {
		return errors.New("that word is not searched for")
	}
	return nil
}

func TestParameters(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /search", func(_ context.Context, in search) (string, error) {
		return fmt.Sprintln(in.Limit != nil, in.Text, in.Tags, in.Exact, in.Ratio, in.Since.Unix(), in.Wait, in.From, in.Flags, in.Session), nil
	})
	get(t, s, "/search?limit=0&text=a+b&tag=1&tag=2&exact=true&ratio=0.5&since=1970-01-01T01:00:09%2B01:00&wait=90s&other=x",
		"X-From", "::1", "X-Flags", "a, b", "X-Flags", "c", "Cookie", "session=s1").
		is(200, `"true a b [1 2] true 0.5 9 1m30s ::1 [a b c] s1\n"`)
	for query, want := range map[string]string{
		"":                   "query parameter 'text' is required",
		"text=a&text=b":      "only once",
		"text=&limit=128":    "from -128 to 127",
		"text=&limit=1.5":    `must be an integer, not "1.5"`,
		"text=&limit=":       "must be an integer",
		"text=&tag=-1":       "from 0 to",
		"text=&exact=yes":    "true or false",
		"text=&ratio=NaN":    "finite number",
		"text=&ratio=1e99":   "finite number",
		"text=&since=monday": "RFC 3339",
		"text=%zz":           "the query cannot be read",
	} {
		t.Run(query, func(t *testing.T) { get(t, s, "/search?"+query).fails(400, want) })
	}
	if details := get(t, s, "/search?limit=x", "X-From", "home").fails(400).failure().Details; len(details) != 3 || details[2].Field != "X-From" {
		t.Errorf("three errors gave %v", details)
	}
	get(t, s, "/search?text=forbidden").fails(422, "that word")
	get(t, s, "/search?text=a;limit=1").is(200, `"false a;limit=1 [] false 0 -62135596800 0s invalid IP [] \n"`)
}

func TestIDsInThePath(t *testing.T) {
	type Shelf struct {
		_    bool
		Name string `path:"shelf"`
	}
	type input struct {
		Copy int `path:"copy"`
		Shelf
		Book int64 `path:"book"`
	}
	s := servertest.New(t)
	framework.Handle(s.API, "GET /{shelf}/{book}/{copy}", func(_ context.Context, in input) (string, error) {
		return fmt.Sprint(in.Name, " ", in.Book, " ", in.Copy), nil
	})
	get(t, s, "/%C3%A9/12/3").is(200, `"é 12 3"`)
	get(t, s, "/a/9223372036854775807/-3").is(200, `"a 9223372036854775807 -3"`)
	get(t, s, "/a/9223372036854775808/3").fails(400, "path parameter 'book' must be an integer from")
	get(t, s, "/a/1/3x").fails(400, "path parameter 'copy' must be an integer")
	get(t, s, "/%FF/1/3").fails(400, "path parameter 'shelf' is not valid UTF-8")
}

type keyCount int

func (c *keyCount) UnmarshalQuery(query url.Values) error {
	*c = keyCount(len(query))
	if query.Has("bad") {
		return errors.New("bad is not a filter")
	}
	return nil
}

func TestAFieldCanTakeTheWholeQuery(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /keys", func(_ context.Context, in struct {
		Count keyCount `query:"*"`
	}) (int, error) {
		return int(in.Count), nil
	})
	get(t, s, "/keys?a=1&b=2").is(200, "2")
	get(t, s, "/keys").is(200, "0")
	get(t, s, "/keys?bad").fails(400, "bad is not a filter")
	get(t, s, "/keys?a=1;b=2&&c[]=3").is(200, "2")
	get(t, s, "/keys?a=1&b=100%").fails(400, "query parameter 'b'", "%25")
}

func TestHeadHasTheHeadersOfGet(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /small", "a", nil)
	constant(s.API, "GET /large", strings.Repeat("a", 10_000), nil)
	produce(s, "/feed", func(context.Context, func(item, error) bool) { t.Error("HEAD ran the iterator") })
	for _, path := range []string{"/small", "/large"} {
		full := get(t, s, path)
		full.has("Content-Length", fmt.Sprint(len(full.body)))
		send(t, s, "HEAD "+path, "", "Accept", typeJSON).is(200, "").
			has("Content-Length", fmt.Sprint(len(full.body))).has("Content-Type", typeJSON).has("Vary", "Accept")
	}
	send(t, s, "HEAD /feed", "", "Accept", typeNDJSON).is(200, "").has("Content-Type", typeNDJSON)
	send(t, s, "HEAD /small", "", "Accept", "text/html").is(406, "")
}

func TestStatusHeadersAndConditions(t *testing.T) {
	const modified = "Mon, 21 Dec 2026 10:00:00 GMT"
	s := servertest.New(t)
	constant(s.API, "DELETE /gone", none{}, nil)
	constant(s.API, "POST /made", 1, nil, framework.WithStatus(201), framework.WithDeprecation("use v2\r\nX-Injected: 1"))
	framework.Handle(s.API, "GET /doc", func(ctx context.Context, in struct {
		Status int `query:"status"`
	}) (string, error) {
		framework.ResponseHeader(ctx).Set("ETag", `"a,7"`)
		framework.ResponseHeader(ctx).Set("Last-Modified", modified)
		if in.Status != 0 {
			framework.SetStatus(ctx, in.Status)
		}
		return framework.Route(ctx).Name + " " + framework.Request(ctx).Method, nil
	}, framework.WithName("doc"))

	send(t, s, "DELETE /gone", "").is(204, "").has("Content-Type", "")
	send(t, s, "POST /made", "").is(201, "\x01").has("Deprecation", "true").has("X-Injected", "")
	get(t, s, "/doc?status=202", "If-None-Match", "*").is(202, `"doc GET"`)
	get(t, s, "/doc?status=42").is(500, internalError)
	for _, tags := range []string{`"a,7"`, `"x", W/"a,7"`, "*"} {
		get(t, s, "/doc", "If-None-Match", tags).is(304, "").has("ETag", `"a,7"`).has("Vary", "Accept")
	}
	get(t, s, "/doc", "If-Modified-Since", modified).is(304, "")
	get(t, s, "/doc", "If-Modified-Since", "Mon, 21 Dec 2026 09:59:59 GMT").is(200, `"doc GET"`)
	get(t, s, "/doc", "If-None-Match", `"a"`, "If-Modified-Since", modified).is(200, `"doc GET"`)
}
