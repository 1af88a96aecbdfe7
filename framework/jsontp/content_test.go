package jsontp_test

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/andybalholm/brotli"

	"github.com/cratewire/cratewire/framework/jsontp"
)

var encodings = []string{"gzip", "deflate", "br"}

func compress(t *testing.T, encoding, text string) string {
	t.Helper()
	var buffer bytes.Buffer
	var writer io.WriteCloser
	switch encoding {
	case "gzip":
		writer = gzip.NewWriter(&buffer)
	case "deflate":
		writer = zlib.NewWriter(&buffer)
	case "bare deflate":
		writer, _ = flate.NewWriter(&buffer, flate.BestSpeed)
	case "br":
		writer = brotli.NewWriter(&buffer)
	}
	_, err := io.WriteString(writer, text)
	must(t, err)
	must(t, writer.Close())
	return buffer.String()
}

func toBase64(data string) string { return base64.StdEncoding.EncodeToString([]byte(data)) }

func (r response) inflated(t *testing.T) string {
	t.Helper()
	reader := base64.NewDecoder(base64.StdEncoding, strings.NewReader(r.content()))
	var err error
	switch r.Body["encoding"] {
	case "identity":
		return r.content()
	case "gzip":
		reader, err = gzip.NewReader(reader)
	case "deflate":
		reader, err = zlib.NewReader(reader)
	case "br":
		reader = brotli.NewReader(reader)
	}
	must(t, err)
	text, err := io.ReadAll(reader)
	must(t, err)
	return string(text)
}

func TestCompressedRequests(t *testing.T) {
	const text = `{"name":"Grüße"}`
	for _, format := range append([]string{"bare deflate"}, encodings...) {
		t.Run(format, func(t *testing.T) {
			p := connect(t, mirror)
			encoding := strings.TrimPrefix(format, "bare ")
			data := compress(t, format, text)
			post := func(content string) string {
				return request("POST", "/", `"content-encoding":`+quote(encoding), body(content, encoding))
			}
			got := p.ask(post(toBase64(data)), 200).seen(t)
			equal(t, string(got.Body), text)
			equal(t, got.Length, int64(len(text)))
			equal(t, got.Header.Get("Content-Encoding"), "")
			equal(t, got.Header.Get("Content-Type"), "application/json")
			equal(t, p.ask(post(""), 200).seen(t).Length, 0)
			contains(t, p.ask(post("raw text!"), 400).Status.Human, "base64")
			contains(t, p.ask(post(toBase64(data[:len(data)-3])), 400).Status.Human, "not valid "+encoding)
		})
	}
}

func TestUnknownRequestEncoding(t *testing.T) {
	p := connect(t, unreachable(t))
	for _, encoding := range []string{"zstd", "GZIP", ""} {
		contains(t, p.ask(request("POST", "/", "", body("", encoding)), 415).Status.Human, "gzip, deflate, br or identity")
	}
}

func TestInflatedSizeIsLimited(t *testing.T) {
	p := dial(t, start(t, &jsontp.Server{Handler: http.HandlerFunc(mirror), MaxRequestBytes: 4096}))
	for _, encoding := range encodings {
		post := func(size int) string {
			return request("POST", "/", "", body(toBase64(compress(t, encoding, strings.Repeat("a", size))), encoding))
		}
		equal(t, p.ask(post(4096), 200).seen(t).Length, 4096)
		contains(t, p.ask(post(4097), 413).Status.Human, "4096 bytes")
		p.ask(post(1<<20), 413)
	}
}

func TestAcceptEncoding(t *testing.T) {
	p := connect(t, answering(200, "some text"))
	for accept, want := range map[string]string{
		`[]`: "identity", `"identity"`: "identity", `"*"`: "identity", `"gzip"`: "gzip", `["deflate","gzip"]`: "deflate",
		`"zstd, br, gzip"`: "br", `"gzip;q=0.1, br"`: "br", `"identity;q=0, *"`: "gzip",
	} {
		r := p.ask(get("/", `"accept-encoding":`+accept), 200)
		equal[any](t, r.Body["encoding"], want)
		equal(t, r.inflated(t), "some text")
	}
	p = connect(t, unreachable(t))
	for _, accept := range []string{`"zstd"`, `["zstd","compress"]`, `"GZIP"`, `"gzip;q=0"`} {
		p.ask(get("/", `"accept-encoding":`+accept), 412)
	}
}

func TestHandlersOwnEncodingIsUndone(t *testing.T) {
	p := connect(t, answering(200, compress(t, "gzip", "text"), "Content-Encoding", "gzip", "Content-Type", "text/plain"))
	r := p.ask(get("/", ""), 200)
	equal(t, r.content(), "text")
	equal(t, r.Headers["content-encoding"], nil)
	equal(t, p.ask(get("/", `"accept-encoding":"br"`), 200).inflated(t), "text")
}

func TestRequestContentIsTextOrBase64(t *testing.T) {
	p := connect(t, mirror)
	post := func(contentType, content, extra string) string {
		return request("POST", "/", `"content-type":`+quote(contentType), `{"encoding":"identity","content":`+quote(content)+extra+`}`)
	}
	for _, test := range [][4]string{
		{"application/cbor", "oWFuAQ==", "", "\xa1an\x01"},
		{"application/cbor", "oWFuAQ", "", "\xa1an\x01"},
		{"application/json", "1234", "", "1234"},
		{"application/problem+json", "1234", "", "1234"},
		{"application/x-ndjson", "1234", "", "1234"},
		{"text/plain", "/w==", `,"base64":true`, "\xff"},
		{"application/sql", "drop", `,"base64":false`, "drop"},
	} {
		equal(t, string(p.ask(post(test[0], test[1], test[2]), 200).seen(t).Body), test[3])
	}
	contains(t, p.ask(post("application/cbor", "{}", ""), 415).Status.Human, "base64")
	contains(t, p.ask(post("text/plain", "{}", `,"base64":true`), 400).Status.Human, "base64")

	got := p.ask(post("text/plain; charset=ISO-8859-1", "é", ""), 200).seen(t)
	equal(t, got.Header.Get("Content-Type")+" "+string(got.Body), "text/plain; charset=utf-8 é")
}

func TestResponseContentIsTextOrBase64(t *testing.T) {
	for _, test := range []struct {
		contentType, data string
		base64            bool
	}{
		{"application/json", `{"a":"é\n"}`, false},
		{"text/plain; charset=UTF-8", "é\x00", false},
		{"application/cbor", "aa", true},
		{"text/plain", "\xff", true},
		{"text/plain; charset=utf-16le", "a\x00", true},
	} {
		want := map[string]any{"content": test.data, "encoding": "identity"}
		if test.base64 {
			want["content"], want["base64"] = toBase64(test.data), true
		}
		equal(t, connect(t, answering(200, test.data, "Content-Type", test.contentType)).ask(get("/", ""), 200).Body, want)
	}
}
