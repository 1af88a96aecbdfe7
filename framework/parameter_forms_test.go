package framework_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

// showing serves a route at /in that answers with its input, as show prints it.
func showing[In any](t *testing.T, show func(In) string) *service {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /in", func(_ context.Context, in In) (string, error) { return show(in), nil })
	return s
}

func (r reply) shows(want string) {
	r.Helper()
	var got string
	if err := json.Unmarshal([]byte(r.body), &got); err != nil || got != want {
		r.Errorf("got %d %s, want %s", r.status, r.body, want)
	}
}

func TestFormsOfAQuery(t *testing.T) {
	type input struct {
		IDs      []int    `query:"ids"`
		Text     string   `query:"s"`
		Plain    []string `query:"tag"`
		Brackets []string `query:"tag[]"`
	}
	s := showing(t, func(in input) string { return fmt.Sprintf("%v %q %v %v", in.IDs, in.Text, in.Plain, in.Brackets) })
	for query, want := range map[string]string{
		"ids[]=1&ids[]=2":                         `[1 2] "" [] []`,
		"ids%5B%5D=1&ids%5b%5d=2":                 `[1 2] "" [] []`,
		"ids[]=3&ids=1&ids[]=2":                   `[3 1 2] "" [] []`,
		"ids[0]=1&ids[10]=3&ids[2]=2":             `[1 2 3] "" [] []`,
		"ids[99999999999999999999]=2&ids[1]=1":    `[1 2] "" [] []`,
		"tag=a&tag[]=b":                           `[] "" [a] [b]`,
		"ids[size]=1&idsx=2&ids[=3&s[a]=4&s[-1]=": `[] "" [] []`,
		"s=a;b":                             `[] "a;b" [] []`,
		"s=a=b,c+d%2B":                      `[] "a=b,c d+" [] []`,
		"s=a&x=b;c&y=100%&z=%zz&%=1&&=&%ff": `[] "a" [] []`,
	} {
		t.Run(query, func(t *testing.T) { get(t, s, "/in?"+query).shows(want) })
	}
	for query, want := range map[string]string{
		"s[]=a":           "query parameter 's' is not a list",
		"s[0]=a":          "query parameter 's' is not a list",
		"ids[]=x":         "query parameter 'ids' must be an integer",
		"ids[0]=1&ids=2":  "query parameter 'ids' has items with and without an index",
		"s=100%":          "query parameter 's' has a % that starts no escape",
		"ids[]=1&ids[]=%": "query parameter 'ids' has a % that starts no escape",
	} {
		t.Run(query, func(t *testing.T) { get(t, s, "/in?"+query).fails(400, want) })
	}
	get(t, s, "/in?"+strings.Repeat("ids=1&", 10_000)).fails(400, "more than 10000 parameters")
}

func TestFormsOfAHeaderList(t *testing.T) {
	type input struct {
		Items []string `header:"X-Items"`
	}
	s := showing(t, func(in input) string { return strings.Join(in.Items, "|") })
	for line, want := range map[string]string{
		"a ,, b\t,":                             "a|b",
		`"a,b", W/"c,d", e`:                     `"a,b"|W/"c,d"|e`,
		`a;title="b, \"c, d", e`:                `a;title="b, \"c, d"|e`,
		`5", 6", "open, 7`:                      `5"|6"|"open|7`,
		"Mon, 21 Dec 2026 10:00:00 GMT, Mon, 3": "Mon, 21 Dec 2026 10:00:00 GMT|Mon|3",
		`</a,b>; rel="next", <5, >3`:            `</a,b>; rel="next"|<5|>3`,
		"\u00a0a\u00a0, b":                      "\u00a0a\u00a0|b",
		"Jos\xe9, b":                            "José|b",
	} {
		t.Run(line, func(t *testing.T) { get(t, s, "/in", "X-Items", line).shows(want) })
	}
	get(t, s, "/in", "X-Items", `"a`, "X-Items", `b", c`).shows(`"a|b"|c`)
}

func TestFormsOfAHeader(t *testing.T) {
	type input struct {
		Name     string `header:"X-Name"`
		Encoding string `header:"Transfer-Encoding"`
	}
	s := showing(t, func(in input) string { return in.Name + in.Encoding })
	get(t, s, "/in", "X-Name", "Jos\xe9").shows("José")
	get(t, s, "/in", "X-Name", "José").shows("José")
	get(t, s, "/in", "X-Name", `"a"`, "X-Name", "b").shows(`"a", b`)
	dial(t, s, "GET /in HTTP/1.1\r\nHost: test\r\nAccept: application/json\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n").reply().shows("chunked")
}

func TestTimesInHeaders(t *testing.T) {
	type input struct {
		Since time.Time   `header:"If-Modified-Since"`
		Times []time.Time `header:"X-Times"`
	}
	s := showing(t, func(in input) string { return fmt.Sprint(in.Since.Unix(), len(in.Times)) })
	for _, text := range []string{
		"Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994", "1994-11-06T09:49:37+01:00",
	} {
		get(t, s, "/in", "If-Modified-Since", text, "X-Times", text+", "+text).shows("784111777 2")
	}
	get(t, s, "/in", "X-Times", `"Sun, 06 Nov 1994 08:49:37 GMT"`).shows("-62135596800 1")
	for _, text := range []string{"yesterday", "Sunday, 06-Nov-94 08:49:37 PST"} {
		get(t, s, "/in", "If-Modified-Since", text).fails(400, "header 'If-Modified-Since' must be an HTTP date")
	}
}

func TestFormsOfACookie(t *testing.T) {
	type input struct {
		Value string `cookie:"c,required"`
	}
	s := showing(t, func(in input) string { return in.Value })
	for line, want := range map[string]string{
		`c={"a":[1, "b"]}`:                    `{"a":[1, "b"]}`,
		"c=é ☃":                               "é ☃",
		`c=a\b`:                               `a\b`,
		`c="a b"`:                             "a b",
		`c="a" or "b"`:                        `"a" or "b"`,
		`c="`:                                 `"`,
		"c=a%20b==":                           "a%20b==",
		"c=":                                  "",
		`c={"first":1}; c=second`:             `{"first":1}`,
		"x=\xff\";;C=other;c=1":               "1",
		strings.Repeat("x=1; ", 4000) + "c=1": "1",
	} {
		t.Run(fmt.Sprintf("%.30s", line), func(t *testing.T) { get(t, s, "/in", "Cookie", line).shows(want) })
	}
	get(t, s, "/in", "Cookie", "x=1", "Cookie", "c=2").shows("2")
	get(t, s, "/in", "Cookie", "c=\xff").fails(400, "cookie 'c' is not valid UTF-8")
}
