package jsontp_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cratewire/cratewire/framework/jsontp"
)

// edited returns a good request with one field, such as "body.content", set to value or taken out.
func edited(t *testing.T, field, value string) string {
	t.Helper()
	var message map[string]any
	must(t, json.Unmarshal([]byte(get("/a", "")), &message))
	object := message
	if name, ok := strings.CutPrefix(field, "body."); ok {
		object = message["body"].(map[string]any)
		field = name
	}
	object[field] = json.RawMessage(value)
	if value == "" {
		delete(object, field)
	}
	text, err := json.Marshal(message)
	must(t, err)
	return string(text)
}

func TestRequiredFields(t *testing.T) {
	for _, field := range []string{"jsontp", "type", "resource", "method", "headers", "body", "body.content", "body.encoding"} {
		t.Run(field, func(t *testing.T) {
			p := connect(t, unreachable(t))
			for _, value := range []string{"", "null", "1", "[]"} {
				r := p.ask(edited(t, field, value), 400)
				contains(t, r.Status.Human, quote(strings.TrimPrefix(field, "body.")))
			}
		})
	}
}

func TestExtraFieldsAreAllowed(t *testing.T) {
	p := connect(t, mirror)
	for _, field := range []string{"key1", "body.key1", "body.base64", "body.allowed-methods"} {
		p.ask(edited(t, field, `{"any":[1,null]}`), 200)
	}
}

func TestVersions(t *testing.T) {
	for version, status := range map[string]int{
		"1.0": 200, "1.0-rc1": 200, "1.0-rc2": 200, "1.7": 200,
		"2.0": 505, "0.9": 505, "10.0": 505, "2.0-rc1": 505,
		"": 400, "1": 400, "1.0.0": 400, "1.0-beta": 400, "v1.0": 400, "1.0\n": 400,
	} {
		t.Run(version, func(t *testing.T) { connect(t, mirror).ask(edited(t, "jsontp", quote(version)), status) })
	}
	t.Run("is checked before the fields that it may have changed", func(t *testing.T) {
		connect(t, mirror).ask(`{"jsontp":"2.0"}`, 505)
	})
}

func TestTypeMustBeRequest(t *testing.T) {
	p := connect(t, unreachable(t))
	for _, kind := range []string{"response", "Request", ""} {
		equal(t, *p.ask(edited(t, "type", quote(kind)), 400).Resource, "/a")
	}
}

func TestErrorHasTheFrameworksErrorBody(t *testing.T) {
	r := connect(t, unreachable(t)).ask(`{}`, 400)
	equal(t, r.Headers["content-type"], "application/json")
	equal(t, r.content(), `{"code":"BAD_REQUEST","message":"the required field \"jsontp\" is missing","details":null}`)
}

func TestResourceForms(t *testing.T) {
	p := connect(t, mirror)
	local := p.RemoteAddr().String()
	for resource, want := range map[string][2]string{
		"/path/to/resource":                  {local, "/path/to/resource"},
		"/path/to/resource/":                 {local, "/path/to/resource"},
		"path/to/resource":                   {local, "/path/to/resource"},
		"path/to/resource/":                  {local, "/path/to/resource"},
		"site.com/path/to/resource":          {"site.com", "/path/to/resource"},
		"jsontp://site.com/path/to/resource": {"site.com", "/path/to/resource"},
		"JSONTP://site.com:81":               {"site.com:81", "/"},
		"jsontp://site.com?a=/":              {"site.com", "/?a=/"},
		"/":                                  {local, "/"},
		"site.com/":                          {"site.com", "/"},
		"localhost/a":                        {"localhost", "/a"},
		"shop:81/a":                          {"shop:81", "/a"},
		"192.0.2.1/a":                        {"192.0.2.1", "/a"},
		"[::1]:81/a":                         {"[::1]:81", "/a"},
		"v1.2/a":                             {local, "/v1.2/a"},
		"index.html":                         {local, "/index.html"},
		"/site.com/a":                        {local, "/site.com/a"},
		".well-known/a":                      {local, "/.well-known/a"},
		"$procs/a":                           {local, "/$procs/a"},
		"a/?next=http://site.com/b/":         {local, "/a?next=http://site.com/b/"},
		"/é x?q=é x":                         {local, "/%C3%A9%20x?q=%C3%A9%20x"},
	} {
		r := p.ask(get(resource, ""), 200)
		equal(t, *r.Resource, resource)
		equal(t, [2]string{r.seen(t).Host, r.seen(t).URI}, want)
	}
}

func TestResourceIsDecodedOnce(t *testing.T) {
	got := connect(t, mirror).ask(get("/k/a%2Fb/%2541", ""), 200).seen(t)
	equal(t, got.Path, "/k/a/b/%41")
	equal(t, got.RawPath, "/k/a%2Fb/%2541")
}

func TestBadResources(t *testing.T) {
	p := connect(t, unreachable(t))
	for _, resource := range []string{"", "http://site.com/a", "jsontp:///a", "jsontp://me@site.com/a", "/a%zz", "/a#b", "/a\r\nX: y", "/a\x00"} {
		p.ask(get(resource, ""), 400)
	}
	p.ask(get("/"+strings.Repeat("a", 64<<10), ""), 414)
}

func TestMissingResource(t *testing.T) {
	equal(t, connect(t, http.NotFound).ask(get("/a", ""), 404).Status.Human, "404 page not found")
}

func TestTrailingSlash(t *testing.T) {
	t.Run("kept on request", func(t *testing.T) {
		p := dial(t, start(t, &jsontp.Server{Handler: http.HandlerFunc(mirror), KeepTrailingSlash: true}))
		equal(t, p.ask(get("/a/", ""), 200).seen(t).URI, "/a/")
	})
	t.Run("given back to a file server", func(t *testing.T) {
		p := connect(t, http.FileServerFS(fstest.MapFS{"my docs/index.html": {Data: []byte("hello")}}).ServeHTTP)
		equal(t, p.ask(get("/my docs/", ""), 200).content(), "hello")
		p.ask(get("/my docs", ""), 301)
	})
	t.Run("given back to a subtree", func(t *testing.T) {
		mux := http.NewServeMux()
		mux.HandleFunc("POST /a/", mirror)
		got := connect(t, mux.ServeHTTP).ask(request("POST", "/a/?b=1", "", body("{}", "identity")), 200).seen(t)
		equal(t, got.URI+string(got.Body), "/a/?b=1{}")
	})
}

func TestUnsupportedMethods(t *testing.T) {
	p := connect(t, unreachable(t))
	for _, method := range []string{"HEAD", "TRACE", "CONNECT", "get", ""} {
		r := p.ask(request(method, "/a", "", noContent), 405)
		equal[any](t, r.Body["allowed-methods"], []any{"GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
	}
}

func TestStatuses(t *testing.T) {
	for _, test := range []struct {
		method, headers           string
		handler, status, httpCode int
		content                   string
	}{
		{"GET", "", 200, 200, 0, "x"},
		{"POST", "", 201, 201, 0, "x"},
		{"PATCH", "", 200, 200, 0, "x"},
		{"PUT", "", 200, 201, 200, "x"},
		{"PUT", "", 201, 201, 0, "x"},
		{"PUT", "", 204, 201, 204, ""},
		{"PUT", "", 202, 202, 0, "x"},
		{"PUT", "", 409, 409, 0, "x"},
		{"DELETE", "", 200, 204, 0, ""},
		{"DELETE", "", 204, 204, 0, ""},
		{"DELETE", "", 404, 404, 0, "x"},
		{"DELETE", `"prefer":"return=representation"`, 200, 200, 0, "x"},
		{"OPTIONS", "", 204, 200, 204, ""},
		{"OPTIONS", "", 404, 404, 0, "x"},
		{"GET", `"accept":"text/html"`, 406, 415, 406, "x"},
		{"GET", `"accept-language":"en-US"`, 406, 406, 0, "x"},
		{"POST", `"content-type":"text/html"`, 415, 415, 0, "x"},
		{"GET", `"authorization":"wrong"`, 401, 401, 0, "x"},
		{"GET", "", 299, 200, 299, "x"},
		{"GET", "", 503, 503, 0, "x"},
	} {
		t.Run(fmt.Sprint(test.method, test.handler, test.headers), func(t *testing.T) {
			r := connect(t, answering(test.handler, "x")).ask(request(test.method, "/a", test.headers, noContent), test.status)
			equal(t, r.Status.HTTPCode, test.httpCode)
			equal(t, r.content(), test.content)
		})
	}
}

func TestOptionsListsTheAllowedMethods(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /a", mirror)
	mux.HandleFunc("PUT /a", mirror)
	mux.HandleFunc("OPTIONS /b", answering(204, "", "Allow", "POST,OPTIONS"))
	mux.HandleFunc("/c", mirror)
	p := connect(t, mux.ServeHTTP)
	for resource, want := range map[string][]any{
		"/a": {"GET", "PUT", "OPTIONS"},
		"/b": {"POST", "OPTIONS"},
		"/c": {"GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"},
	} {
		equal[any](t, p.ask(request("OPTIONS", resource, "", noContent), 200).Body["allowed-methods"], want)
	}
	equal(t, p.ask(request("POST", "/a", "", noContent), 405).Headers["allow"], "GET, PUT, OPTIONS")
}

func TestWhichMethodsHaveABody(t *testing.T) {
	bodies := make(chan string, 1)
	p := connect(t, func(_ http.ResponseWriter, r *http.Request) {
		data, _ := io.ReadAll(r.Body)
		bodies <- string(data)
	})
	for method, status := range map[string]int{"GET": 200, "POST": 200, "PUT": 201, "PATCH": 200} {
		p.ask(request(method, "/a", "", body("text", "identity")), status)
		equal(t, <-bodies, "text")
	}
	for method, status := range map[string]int{"DELETE": 204, "OPTIONS": 200} {
		p.ask(request(method, "/a", "", body("not even gzip", "gzip")), status)
		equal(t, <-bodies, "")
	}
}

func TestPostIsTriedAsPairs(t *testing.T) {
	p := connect(t, func(w http.ResponseWriter, r *http.Request) {
		data, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s|%s|%s", r.Header.Get("Content-Type"), r.FormValue("b"), data)
	})
	for _, test := range [][3]string{
		{"", "a=1&b=x+%26", "application/x-www-form-urlencoded|x &|"},
		{`"content-type":"text/plain"`, "a=1&b=2", "text/plain|2|"},
		{"", `{"a":"=1&b=2"}`, "application/json||"},
		{"", `"a=1&b=2"`, "application/json||"},
		{"", "b=%zz", "application/json||"},
		{"", "just text", "application/json||"},
	} {
		equal(t, p.ask(request("POST", "/", test[0], body(test[1], "identity")), 200).content(), test[2]+test[1])
	}
}

func TestMultipartIsNotTakenForPairs(t *testing.T) {
	const parts = "--a=b\r\nContent-Disposition: form-data name\r\n\r\n"
	p := connect(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, len(r.PostForm)) })
	post := request("POST", "/", `"content-type":"multipart/form-data; boundary=\"a=b\""`, body(toBase64(parts), "identity"))
	equal(t, p.ask(post, 200).content(), "0")
}

func TestContinue(t *testing.T) {
	const expect = `"expect":"100-continue"`
	full := func(headers string) string { return request("POST", "/a", headers, body("text", "identity")) }

	t.Run("then a request with other headers", func(t *testing.T) {
		p := connect(t, mirror)
		r := p.ask(request("POST", "/a", expect+`,"x-a":"1"`, `{}`), 100)
		equal(t, r.Body, map[string]any{})
		equal(t, *r.Resource, "/a")
		got := p.ask(full(`"x-b":"2"`), 200).seen(t)
		equal(t, got.Header.Get("X-A")+got.Header.Get("X-B")+string(got.Body), "2text")
	})
	t.Run("ignores its body, and may be repeated in the full request", func(t *testing.T) {
		p := connect(t, mirror)
		for range 2 {
			p.ask(full(expect), 100)
			equal(t, p.ask(full(expect), 200).seen(t).Header.Get("Expect"), "")
		}
	})
	t.Run("is refused where the request would be", func(t *testing.T) {
		p := connect(t, unreachable(t))
		p.ask(request("BREW", "/a", expect, `{}`), 405)
		p.ask(request("POST", "/a", expect+`,"accept-language":"fr-FR"`, `{}`), 406)
	})
	t.Run("does not excuse the full request from any field", func(t *testing.T) {
		p := connect(t, unreachable(t))
		p.ask(request("POST", "/a", expect, `{}`), 100)
		p.ask(request("POST", "/a", "", `{}`), 400)
	})
}
