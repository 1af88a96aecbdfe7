package jsontp_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/jsontp"
)

func TestRequestHeaders(t *testing.T) {
	const newYear = "Mon, 01 Jan 2024 00:00:00 GMT"
	for _, test := range []struct {
		headers, name string
		want          []string
	}{
		{``, "Accept", []string{"application/json, */*;q=0.1"}},
		{``, "Content-Type", nil},
		{`"accept":[]`, "Accept", []string{"application/json, */*;q=0.1"}},
		{`"accept":["text/html","application/json"]`, "Accept", []string{"text/html, application/json"}},
		{`"ACCEPT":"text/html, application/json"`, "Accept", []string{"text/html, application/json"}},
		{`"Content-Type":"text/CSV"`, "Content-Type", []string{"text/CSV"}},
		{`"accept-language":["en-GB","en-US"]`, "Accept-Language", []string{"en-GB, en-US"}},
		{`"accept-encoding":"identity"`, "Accept-Encoding", nil},
		{`"authorization":"aBc=="`, "Authorization", []string{"Bearer aBc=="}},
		{`"authorization":"Bearer abc"`, "Authorization", []string{"Bearer abc"}},
		{`"authorization":"Basic abc"`, "Authorization", []string{"Basic abc"}},
		{`"authorization":""`, "Authorization", nil},
		{`"cookies":{"b":"2","a":"x=y"}`, "Cookie", []string{"a=x=y; b=2"}},
		{`"cookies":"a=1; b=2"`, "Cookie", []string{"a=1; b=2"}},
		{`"cookies":{}`, "Cookie", nil},
		{`"if-modified-since":"2024-01-01T00:00:00Z+0000"`, "If-Modified-Since", []string{newYear}},
		{`"if-modified-since":"2024-01-01T00:00:00Z+00:00"`, "If-Modified-Since", []string{newYear}},
		{`"if-modified-since":"2024-01-01T05:30:00Z+0530"`, "If-Modified-Since", []string{newYear}},
		{`"if-modified-since":"2024-01-01T00:00:00.250Z"`, "If-Modified-Since", []string{newYear}},
		{`"if-unmodified-since":"2023-12-31T16:00:00Z-0800"`, "If-Unmodified-Since", []string{newYear}},
		{`"if-unmodified-since":"2024-01-01T01:00:00+01:00"`, "If-Unmodified-Since", []string{newYear}},
		{`"if-unmodified-since":"` + newYear + `"`, "If-Unmodified-Since", []string{newYear}},
		{`"x-text":"MiXed é"`, "X-Text", []string{"MiXed é"}},
		{`"x-number":9007199254740993`, "X-Number", []string{"9007199254740993"}},
		{`"x-flag":false`, "X-Flag", []string{"false"}},
		{`"x-list":["a",1]`, "X-List", []string{"a", "1"}},
		{"\"x-object\":{\n\"a\": [\"\\r\\n\"]}", "X-Object", []string{`{"a":["\r\n"]}`}},
		{`"content-length":"5"`, "Content-Length", nil},
		{`"transfer-encoding":"chunked"`, "Transfer-Encoding", nil},
		{`"upgrade":"websocket"`, "Upgrade", nil},
	} {
		t.Run(test.headers, func(t *testing.T) {
			equal(t, connect(t, mirror).ask(get("/", test.headers), 200).seen(t).Header[test.name], test.want)
		})
	}
}

func TestHostHeader(t *testing.T) {
	p := connect(t, mirror)
	equal(t, p.ask(get("/a", `"host":"a.example"`), 200).seen(t).Host, "a.example")
	equal(t, p.ask(get("b.example/a", `"host":"a.example"`), 200).seen(t).Host, "b.example")
}

func TestInvalidHeaders(t *testing.T) {
	for _, headers := range []string{
		`"x":null`, `"x":["a",null]`, `"":"a"`, `"a b":"c"`, `"\u212a":"c"`, `"x":"a","X":"b"`,
		`"content-type":["text/plain"]`, `"accept":1`, `"accept":["a/b",1]`, `"accept-encoding":{}`,
		`"accept-language":"en"`, `"accept-language":"en-us"`, `"accept-language":["en-US","eng-US"]`,
		`"accept-language":"zz-US"`, `"accept-language":"en-ZZ"`, `"accept-language":true`, `"language":"english"`,
		`"authorization":["a"]`, `"expect":"200-ok"`, `"expect":true`, `"host":"a/b"`,
		`"cookies":["a=1"]`, `"cookies":{"a":1}`, `"cookies":{"a":null}`, `"cookies":"no pairs"`, `"cookies":{"a b":"1"}`,
		`"if-modified-since":"yesterday"`, `"if-modified-since":"2024-01-01T00:00:00"`, `"if-unmodified-since":1704067200`,
		// None of these may become a second header or cookie.
		`"x":"a\r\nAuthorization: Bearer b"`, `"x":"a\nb: c"`, `"x":["a","b\rc"]`, `"x":"a\u0000"`, `"x\r\nb":"c"`, `"x: a":"b"`,
		`"accept":["a/b\r\nb: c"]`, `"authorization":"a\r\nb: c"`, `"content-type":"a/b\r\nb: c"`, `"cookies":"a=1\r\nb: c"`,
		`"cookies":{"a":"1; admin=true"}`, `"cookies":{"admin=true; a":"1"}`, `"cookies":{"a=b":"1"}`, `"cookies":{"a":"1\r\nb: c"}`,
	} {
		t.Run(headers, func(t *testing.T) {
			p := connect(t, mirror)
			contains(t, p.ask(get("/", headers), 400).Status.Human, "the header")
			p.ask(get("/", headers+`,"ignore-invalid-headers":false`), 400)
			got := p.ask(get("/", headers+`,"Ignore-Invalid-Headers":true,"good":"1"`), 200).seen(t)
			equal(t, got.Header, http.Header{"Accept": {"application/json, */*;q=0.1"}, "Good": {"1"}})
		})
	}
	connect(t, unreachable(t)).ask(get("/", `"ignore-invalid-headers":"true"`), 400)
}

func TestHeadersAreLimited(t *testing.T) {
	connect(t, unreachable(t)).ask(get("/", `"x":"`+strings.Repeat("a", 64<<10)+`"`), 431)
}

func TestAccept(t *testing.T) {
	p := connect(t, answering(200, "<p>", "Content-Type", "text/HTML; charset=utf-8"))
	for accept, status := range map[string]int{
		`""`: 200, `"text/html"`: 200, `["application/json","text/*"]`: 200, `"application/json, */*;q=0.1"`: 200,
		`"application/json"`: 415, `["application/json","image/*"]`: 415, `"text/html;q=0, */*"`: 415,
	} {
		p.ask(get("/", `"accept":`+accept), status)
	}
	p.ask(request("POST", "/", `"accept":"application/json"`, noContent), 200) // It has been done.
}

func TestAcceptLanguage(t *testing.T) {
	p := dial(t, start(t, &jsontp.Server{Handler: http.HandlerFunc(mirror), Languages: []string{"de-DE", "en-GB"}}))
	equal(t, p.ask(get("/", ""), 200).Headers["language"], "de-DE")
	for accept, want := range map[string]string{`["fr-FR","en-GB","de-DE"]`: "en-GB", `"en-GB, de-DE"`: "en-GB", `"en-GB;q=0.5, de-DE"`: "de-DE"} {
		equal[any](t, p.ask(get("/", `"accept-language":`+accept), 200).Headers["language"], want)
	}
	contains(t, p.ask(get("/", `"accept-language":["en-US","fr-FR"]`), 406).Status.Human, "de-DE, en-GB")
}

func TestResponseLanguage(t *testing.T) {
	for named, want := range map[string]string{"": "en-US", "fr-CA": "fr-CA", "de": "de-DE", "pt-br, en": "pt-BR", "zh-Hant-TW": "zh-TW", "es-419": "es-ES"} {
		equal[any](t, connect(t, answering(200, "", "Content-Language", named)).ask(get("/", ""), 200).Headers["language"], want)
	}
	for _, named := range []string{"haw", "not a language"} {
		connect(t, answering(200, "", "Content-Language", named)).ask(get("/", ""), 500)
	}
}

func TestConditionalRequests(t *testing.T) {
	modified := time.Date(2024, 1, 1, 12, 0, 0, 0, time.UTC)
	for name, handler := range map[string]http.HandlerFunc{
		"the handler decides": func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "a.txt", modified, strings.NewReader("text"))
		},
		"the handler only gives the date": answering(200, "text", "Last-Modified", modified.Format(http.TimeFormat)),
	} {
		t.Run(name, func(t *testing.T) {
			p := connect(t, handler)
			equal(t, p.ask(get("/", ""), 200).Headers["last-modified"], "2024-01-01T12:00:00Z+0000")
			equal(t, p.ask(get("/", `"if-modified-since":"2024-01-01T12:00:00Z+0000"`), 304).content(), "")
			p.ask(get("/", `"if-modified-since":"2024-01-01T12:30:00Z+0100"`), 200)
			p.ask(get("/", `"if-modified-since":"2024-01-01T12:00:00Z+0000","if-none-match":"\"old\""`), 200)
			p.ask(get("/", `"if-unmodified-since":"2024-01-01T11:00:00Z-0100"`), 200)
			p.ask(get("/", `"if-unmodified-since":"2024-01-01T11:59:59Z+0000"`), 412)
		})
	}
	t.Run("the resource cannot be provided", func(t *testing.T) {
		p := connect(t, http.NotFound)
		for _, name := range []string{"if-modified-since", "if-unmodified-since"} {
			equal(t, p.ask(get("/", quote(name)+`:"2024-01-01T12:00:00Z+0000"`), 412).Status.HTTPCode, 404)
		}
	})
	t.Run("the resource has no date", func(t *testing.T) {
		connect(t, mirror).ask(get("/", `"if-modified-since":"2024-01-01T12:00:00Z+0000"`), 200)
	})
}

func TestResponseHeaders(t *testing.T) {
	r := connect(t, answering(200, "text",
		"Content-Length", "4", "Date", "never", "Language", "none", "Set-Cookies", "a=1", "Bad Name", "x",
		"Vary", "Accept", "Vary", "Origin", "X-Echo", "a\r\nSet-Cookie: b=\"}\xff",
		"Set-Cookie", "a=1", "Set-Cookie", "b=2; Path=/; HttpOnly",
	)).ask(get("/", ""), 200)
	delete(r.Headers, "date")
	equal(t, r.Headers, map[string]any{
		"connection":            "keep-alive",
		"content-type":          "text/plain; charset=utf-8",
		"language":              "en-US",
		"vary":                  []any{"Accept", "Origin"},
		"x-echo":                "a  Set-Cookie: b=\"}\uFFFD",
		"set-cookies":           map[string]any{"a": "1", "b": "2"},
		"set-cookie-attributes": map[string]any{"b": "Path=/; HttpOnly"},
	})
}
