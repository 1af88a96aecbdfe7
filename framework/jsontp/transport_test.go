package jsontp_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp"
	"github.com/cratewire/cratewire/internal/testenv"
)

// caller is an http.Client for one server.
type caller struct {
	*http.Client
	t   *testing.T
	url string
}

func newCaller(t *testing.T, address string, transport *jsontp.Transport) caller {
	t.Cleanup(transport.CloseIdleConnections)
	return caller{&http.Client{Transport: transport, Timeout: patience}, t, "jsontp://" + address}
}

func callerOf(t *testing.T, handler http.HandlerFunc) caller {
	t.Helper()
	return newCaller(t, start(t, &jsontp.Server{Handler: handler}), &jsontp.Transport{})
}

type result struct {
	status  int
	header  http.Header
	content string
}

// try makes a request, with pairs of header name and value.
func (c caller) try(method, path, content string, headers ...string) (result, error) {
	r, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, strings.NewReader(content))
	if err != nil {
		return result{}, err
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	response, err := c.Do(r)
	if err != nil {
		return result{}, err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	return result{response.StatusCode, response.Header, string(data)}, err
}

func (c caller) call(method, path, content string, headers ...string) result {
	c.t.Helper()
	got, err := c.try(method, path, content, headers...)
	must(c.t, err)
	return got
}

func (c caller) failure(method, content string, headers ...string) string {
	c.t.Helper()
	_, err := c.try(method, "/", content, headers...)
	if code := apierror.CodeOf(err); code != "" {
		c.t.Errorf("%v passes for the server's %s", err, code)
	}
	return fmt.Sprint(err)
}

// scripted plays a server of another make. Each connection takes the next
// script, answers a request with each text of it, and is closed.
func scripted(t *testing.T, scripts ...[]string) (caller, <-chan map[string]any) {
	t.Helper()
	listener := listen(t)
	requests := make(chan map[string]any, 10)
	go func() {
		for _, script := range scripts {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			decoder := json.NewDecoder(conn)
			for _, text := range script {
				var received map[string]any
				if decoder.Decode(&received) == nil {
					requests <- received
					fmt.Fprint(conn, text)
				}
			}
			conn.Close()
		}
	}()
	return newCaller(t, listener.Addr().String(), &jsontp.Transport{MaxMessageBytes: 4096}), requests
}

func reply(status int, headers, body string) string {
	return fmt.Sprintf(`{"jsontp":"1.0-rc1","type":"response","status":{"code":%d,"formal-message":"x","human-message":"x"},`+
		`"resource":"/","headers":{%s},"body":%s}`, status, headers, body)
}

func TestTransportWritesTheSpecsForms(t *testing.T) {
	c, requests := scripted(t, []string{reply(200, "", noContent)})
	c.call("POST", "/a%2Fb?c=d", "\xa0", "Content-Type", "application/cbor", "Authorization", "Bearer abc", "Cookie", "a=1", "Cookie", "b=2",
		"Accept", "a/b", "Accept", "c/d", "If-Modified-Since", "Mon, 01 Jan 2024 00:00:00 GMT", "Ignore-Invalid-Headers", "true")
	equal(t, <-requests, map[string]any{
		"jsontp": "1.0", "type": "request", "resource": c.url + "/a%2Fb?c=d", "method": "POST",
		"headers": map[string]any{
			"content-type": "application/cbor", "authorization": "abc", "cookies": "a=1; b=2", "accept": "a/b, c/d",
			"if-modified-since": "2024-01-01T00:00:00Z+0000", "ignore-invalid-headers": true,
		},
		"body": map[string]any{"content": "oA==", "encoding": "identity", "base64": true},
	})
}

func TestTransportReadsEveryDate(t *testing.T) {
	const newYear = "Mon, 01 Jan 2024 00:00:00 GMT"
	for headers, want := range map[string]string{
		`"date":"2024-01-01T00:00:00Z+0000"`: newYear, `"Date":"2024-01-01T00:00:00Z+00:00"`: newYear,
		`"date":"2024-01-01T02:00:00Z+0200"`: newYear, `"date":"2024-01-01T00:00:00.000Z"`: newYear, `"date":""`: "", ``: "",
	} {
		c, _ := scripted(t, []string{reply(200, headers, noContent)})
		equal(t, c.call("GET", "/", "").header.Get("Date"), want)
	}
}

func TestTransportReadsTheSpecsForms(t *testing.T) {
	c, _ := scripted(t, []string{"// hello\n" + reply(200, `"set-cookies":{"a":"1"}, /**/ "x":null, "ignore-invalid-headers":true,`,
		`{"content":"{}","encoding":"identity","allowed-methods":["GET","PUT"],"key1":1}`)})
	equal(t, c.call("OPTIONS", "/", ""), result{200, http.Header{
		"Set-Cookie": {"a=1"}, "Allow": {"GET, PUT"}, "Content-Type": {"application/json"}, "Content-Length": {"2"},
	}, "{}"})
}

func TestTransportRefusesBadResponses(t *testing.T) {
	good := reply(200, "", noContent)
	for text, want := range map[string]string{
		"":                                       "ended before a response",
		good[:50]:                                "middle of a message",
		"HTTP/1.1 400 Bad\r\n":                   "not a JSON object",
		get("/", ""):                             `"type" must be "response"`,
		`{"jsontp":"2.0"}`:                       "version 2.0",
		reply(42, "", noContent):                 "status code 42",
		reply(100, "", "{}"):                     "100 Continue to a full request",
		reply(200, `"x":"a\r\nb: c"`, noContent): "line break",
		reply(200, `"set-cookies":{"a":"1; Domain=b"}`, noContent):                             "cookie",
		reply(200, `"set-cookies":"a=1"`, noContent):                                           "must be an object",
		reply(200, "", `{"content":"a"}`):                                                      `"encoding" is missing`,
		reply(200, "", body("a", "zstd")):                                                      "zstd",
		reply(200, `"x":`+strings.Repeat("[", 64), noContent):                                  "64 levels",
		reply(200, "", body(strings.Repeat("a", 4096), "identity")):                            "limit of 4096 bytes",
		reply(200, "", body(toBase64(compress(t, "gzip", strings.Repeat("a", 4097))), "gzip")): "inflates to more",
	} {
		c, _ := scripted(t, []string{text})
		contains(t, c.failure("GET", ""), want)
	}
}

func TestTransportRefusesBadRequests(t *testing.T) {
	address := start(t, &jsontp.Server{Handler: unreachable(t)})
	c := newCaller(t, address, &jsontp.Transport{MaxMessageBytes: 10})
	contains(t, c.failure("GET", "", "X", "a\r\nb: c"), "not valid")
	contains(t, c.failure("GET", "", "X: a", "b"), "not valid")
	contains(t, c.failure("DELETE", "a"), "would ignore the body")
	contains(t, c.failure("POST", "01234567890"), "limit of 10 bytes")
	for _, c.url = range []string{"https://" + address, "http://" + address, "jsontp://127.0.0.1"} {
		contains(t, c.failure("GET", ""), "jsontp://host:port")
	}
}

func TestAnyBodyComesBackTheSame(t *testing.T) {
	c := callerOf(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", r.Header.Get("Content-Type"))
		_, _ = io.Copy(w, r.Body)
	})
	testenv.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.OneOf(rapid.StringN(1, -1, -1), rapid.Map(rapid.SliceOfN(rapid.Byte(), 1, -1), func(b []byte) string { return string(b) })).Draw(t, "data")
		contentType := rapid.SampledFrom([]string{"application/json", "application/cbor", "text/plain; charset=latin1", "text/plain;;"}).Draw(t, "type")
		encoding := rapid.SampledFrom(append([]string{"identity"}, encodings...)).Draw(t, "encoding")
		got, err := c.try("POST", "/", data, "Content-Type", contentType, "Accept-Encoding", encoding)
		if err != nil || got.content != data || got.header.Get("Content-Type") != contentType {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func TestTransportSendsACompressedBody(t *testing.T) {
	var got seen
	must(t, json.Unmarshal([]byte(callerOf(t, mirror).call("POST", "/", compress(t, "br", "text"), "Content-Encoding", "br").content), &got))
	equal(t, string(got.Body), "text")
}

func TestTransportGivesTheHandlersStatus(t *testing.T) {
	for method, status := range map[string]int{"PUT": 200, "DELETE": 200, "GET": 406, "POST": 299} {
		got := callerOf(t, answering(status, "text")).call(method, "/", "")
		equal(t, fmt.Sprint(got.status, got.content), fmt.Sprint(status, "text"))
	}
}

func TestTransportKeepsCookieAttributes(t *testing.T) {
	got := callerOf(t, answering(200, "", "Set-Cookie", "a=; Max-Age=0", "Set-Cookie", "b=2")).call("GET", "/", "")
	equal(t, got.header["Set-Cookie"], []string{"a=; Max-Age=0", "b=2"})
}

func TestTransportContinue(t *testing.T) {
	c, requests := scripted(t, []string{reply(100, "", `{"ignored":1}`), reply(201, "", noContent)}, []string{reply(501, "", "{}")})
	equal(t, c.call("POST", "/", "text", "Expect", "100-continue").status, 201)
	first := <-requests
	second := <-requests
	equal(t, []any{first["headers"], first["body"]}, []any{map[string]any{"expect": "100-continue"}, map[string]any{}})
	equal(t, []any{second["headers"], second["body"]}, []any{map[string]any{}, map[string]any{"content": "text", "encoding": "identity"}})

	equal(t, c.call("POST", "/", "text", "Expect", "100-continue").status, 501)
	equal(t, callerOf(t, mirror).call("POST", "/", "text", "Expect", "100-continue").status, 200)
}

func TestTransportReusesConnections(t *testing.T) {
	c := callerOf(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.RemoteAddr) })
	first := c.call("GET", "/", "").content
	equal(t, c.call("POST", "/", "").content, first)
	c.CloseIdleConnections()
	if c.call("GET", "/", "").content == first {
		t.Error("the idle connection was not closed")
	}
}

func TestTransportAndServersThatClose(t *testing.T) {
	closing := reply(200, "", noContent)
	staying := reply(200, `"connection":"keep-alive"`, noContent)
	t.Run("after every response", func(t *testing.T) {
		c, _ := scripted(t, []string{closing, ""}, []string{closing})
		c.call("POST", "/", "")
		c.call("POST", "/", "")
	})
	t.Run("under a GET, which is repeated", func(t *testing.T) {
		c, requests := scripted(t, []string{staying, ""}, []string{closing})
		c.call("GET", "/", "")
		c.call("GET", "/", "")
		equal(t, len(requests), 3)
	})
	t.Run("under a POST, which is not", func(t *testing.T) {
		c, requests := scripted(t, []string{staying, ""}, []string{closing})
		c.call("GET", "/", "")
		contains(t, c.failure("POST", ""), "ended before a response")
		equal(t, len(requests), 2)
	})
}

func TestTransportHearsWhyALargeRequestWasRefused(t *testing.T) {
	c := newCaller(t, start(t, &jsontp.Server{Handler: unreachable(t), MaxRequestBytes: 1000}), &jsontp.Transport{})
	equal(t, c.call("POST", "/", strings.Repeat("a", 8<<20)).status, 413)
}

func TestTransportInParallel(t *testing.T) {
	c := callerOf(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.URL.Path) })
	var callers sync.WaitGroup
	for i := range 32 {
		callers.Go(func() {
			for j := range 20 {
				path := fmt.Sprint("/", i, "/", j)
				if got, err := c.try("POST", path, ""); err != nil || got.content != path {
					t.Errorf("%s: got %q, %v", path, got.content, err)
				}
			}
		})
	}
	callers.Wait()
}

func TestTransportStopsWithItsContext(t *testing.T) {
	post := func(ctx context.Context, c caller, body io.Reader) error {
		r, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url, body)
		must(t, err)
		response, err := c.Do(r)
		if err == nil {
			response.Body.Close()
		}
		return err
	}
	t.Run("waiting for the response", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		ended := make(chan struct{})
		c := callerOf(t, func(_ http.ResponseWriter, r *http.Request) {
			cancel()
			<-r.Context().Done()
			close(ended)
		})
		equal(t, errors.Is(post(ctx, c, bytes.NewReader(nil)), context.Canceled), true)
		await(t, ended)
	})
	t.Run("waiting for the request's body", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		reader, writer := io.Pipe()
		go func() {
			fmt.Fprint(writer, "a start")
			cancel()
		}()
		equal(t, errors.Is(post(ctx, callerOf(t, unreachable(t)), reader), context.Canceled), true)
	})
}

func TestOverTLS(t *testing.T) {
	issuer := httptest.NewTLSServer(unreachable(t)) // Only for its certificate.
	defer issuer.Close()
	address := startOn(t, &jsontp.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.TLS.HandshakeComplete, r.RemoteAddr)
	})}, tls.NewListener(listen(t), issuer.TLS))
	dialer := &tls.Dialer{Config: issuer.Client().Transport.(*http.Transport).TLSClientConfig}
	c := newCaller(t, address, &jsontp.Transport{DialContext: dialer.DialContext})
	first := c.call("GET", "/", "").content
	contains(t, first, "true")
	equal(t, c.call("POST", "/", "").content, first)
}
