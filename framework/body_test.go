package framework_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func gzipped(text string) string {
	var buffer bytes.Buffer
	writer := gzip.NewWriter(&buffer)
	_, _ = io.WriteString(writer, text)
	writer.Close()
	return buffer.String()
}

// chunked hides a body's length from the client.
func chunked(text string) io.Reader { return io.MultiReader(strings.NewReader(text)) }

func TestContentType(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		const supported = "application/cbor, application/json"
		calls := echoBody[item](s, "/echo")
		constant(s.API, "POST /bodiless", 1, nil)

		send(t, s, "POST /bodiless", "", "Content-Type", "text/nonsense").is(200, "\x01")
		send(t, s, "POST /bodiless", "{}", "Content-Type", typeJSON).fails(415, "takes no request body")
		send(t, s, "POST /echo", `{"n":1}`).fails(415, "no Content-Type", supported).has("Accept", supported).has("Content-Type", typeCBOR)
		send(t, s, "POST /echo", `{"n":1}`, "Content-Type", "application/x-www-form-urlencoded").fails(415, "header Content-Type", supported)
		send(t, s, "POST /echo", `{"n":1}`, "Content-Type", typeJSON, "Content-Type", typeCBOR).fails(415)
		send(t, s, "POST /echo", `{"n":1}`, "Content-Type", typeNDJSON).fails(415)
		read(t, s.Open(t, "POST", "/echo", chunked("x"))).fails(415)
		send(t, s, "POST /echo", "").fails(400, "no body")
		send(t, s, "POST /echo", "", "Content-Type", typeJSON).fails(400, "no body")
		if calls.Load() != 0 {
			t.Error("a refused request reached the handler")
		}
		send(t, s, "POST /echo", `{"n":1}`, "Content-Type", "application/json; charset=utf-8").is(200, unhex("a1616e01"))
		read(t, s.Open(t, "POST", "/echo", chunked(`{"n":1}`), "Content-Type", typeJSON)).is(200, unhex("a1616e01"))
	})
}

func TestAnEmptyChunkedBodyIsNoBody(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "POST /bodiless", 1, nil)
	echoBody[item](s, "/echo")
	dial(t, s, head("/bodiless", "text/plain", "Transfer-Encoding: chunked")+"0\r\n\r\n").reply().is(200, "1")
	dial(t, s, head("/echo", "text/plain", "Transfer-Encoding: chunked")+"0\r\n\r\n").reply().fails(400, "no body")
}

func TestACutBodyIsRefused(t *testing.T) {
	s := servertest.New(t)
	calls := echoBody[int](s, "/echo")
	c := dial(t, s, head("/echo", typeJSON, "Content-Length: 4")+"12")
	_ = c.CloseWrite()
	c.reply().fails(400, "cut off")
	if calls.Load() != 0 {
		t.Error("half a number reached the handler")
	}
}

func TestContentEncoding(t *testing.T) {
	s := servertest.New(t, framework.WithLimits(framework.Limits{BodyBytes: 1000}))
	echoBody[string](s, "/echo")
	try := func(body, coding string) reply {
		return send(t, s, "POST /echo", body, "Content-Type", typeJSON, "Accept", typeJSON, "Content-Encoding", coding)
	}
	largest := `"` + strings.Repeat("a", 998) + `"`
	try(gzipped(largest), "gzip").is(200, largest)
	try(gzipped(`"a"`), "GZIP").is(200, `"a"`)
	try(`"a"`, "identity").is(200, `"a"`)
	try(gzipped(largest+" "), "gzip").fails(413, "1000 bytes")
	try(strings.Repeat(gzipped(""), 200), "gzip").fails(413, "1000 bytes")
	try(`"not gzip at all"`, "gzip").fails(400, "gzip")
	try(gzipped(largest)[:20], "gzip").fails(400, "gzip")
	try(`"a"`, "br").fails(415, `"br"`, "gzip").has("Accept-Encoding", "gzip")
}

func TestOptionalBodies(t *testing.T) {
	s := servertest.New(t)
	echoBody[*item](s, "/pointer")
	framework.Handle(s.API, "POST /tagged", func(_ context.Context, in struct {
		Body item `body:",optional"`
	}) (item, error) {
		return in.Body, nil
	})
	post(t, s, "/pointer", "").is(200, "null")
	post(t, s, "/pointer", `{"n":-1}`).fails(422, "field 'n' must not be negative")
	send(t, s, "POST /tagged", "", "Accept", typeJSON).is(200, `{"n":0}`)
	post(t, s, "/tagged", `{"n":2}`).is(200, `{"n":2}`)
}

type closeCounter struct {
	io.Reader
	closed chan none
}

func (c closeCounter) Close() error { c.closed <- none{}; return nil }

func TestRawBodies(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		closed := make(chan none, 1)
		echoBody[io.Reader](s, "/echo", framework.WithRequestTypes("text/csv"), framework.WithResponseTypes("text/csv"))
		constant[io.Reader](s.API, "GET /nil", nil, nil)
		constant[io.Reader](s.API, "GET /broken", closeCounter{iotest.ErrReader(errors.New("disk")), closed}, nil)
		constant(s.API, "GET /cut", io.MultiReader(strings.NewReader("start"), iotest.ErrReader(errors.New("disk"))), nil)

		large := strings.Repeat("a,b\n", 1<<20)
		send(t, s, "POST /echo", large, "Content-Type", "text/csv").is(200, large).has("Content-Type", "text/csv")
		send(t, s, "POST /echo", "{}", "Content-Type", typeJSON).fails(415, "text/csv").has("Content-Type", typeJSON)
		send(t, s, "GET /nil", "").is(204, "")
		send(t, s, "GET /broken", "").is(500, internalError)
		servertest.Await(t, closed, "the reader to be closed")
		if body, err := io.ReadAll(s.Open(t, "GET", "/cut", nil).Body); err == nil {
			t.Errorf("a reader that failed gave the whole body %q", body)
		}
	})
}

// textCodec writes any value as Go prints it, and reads only text.
type textCodec struct{}

func (textCodec) MediaType() string { return "text/plain" }

func (textCodec) Append(dst []byte, value any) ([]byte, error) {
	switch value.(type) {
	case string, []item:
		return fmt.Append(dst, value), nil
	}
	return dst, errors.New("not text")
}

func (textCodec) Decode(data []byte, target any, _ codecs.DecodeOptions) error {
	if bytes.ContainsRune(data, 0) {
		return errors.New("it holds a zero byte")
	}
	*target.(*string) = string(data)
	return nil
}

func TestAUsersCodec(t *testing.T) {
	s := servertest.New(t, framework.WithCodec(textCodec{}))
	echoBody[string](s, "/echo")
	produce(s, "/feed", counting(2, nil))
	send(t, s, "POST /echo", "hello", "Content-Type", "text/plain", "Accept", typeJSON).is(200, `"hello"`)
	send(t, s, "POST /echo", `"hello"`, "Content-Type", typeJSON, "Accept", "text/*").is(200, "hello").has("Content-Type", "text/plain")
	send(t, s, "POST /echo", "\x00", "Content-Type", "text/plain", "Accept", "text/*").fails(400, "zero byte").has("Content-Type", typeJSON)
	send(t, s, "GET /feed", "", "Accept", "text/plain").is(200, "[{0} {1}]")
}

func FuzzRequest(f *testing.F) {
	f.Add("/k/a%2Fb?n=1&tag=x", typeJSON, typeJSON, "", `{"n":1}`)
	f.Add("/sum", "*/*;q=.2", typeCBORSeq, "", unhex("a1616e01 a1616e"))
	f.Add("/sum", typeNDJSON, typeNDJSON+";charset=utf-16", "gzip", gzipped("\xff\xfe{\x00}\x00"))
	f.Add("/%6b/%ff?n=%zz", "", "", "", "")
	s := servertest.New(f, framework.WithLimits(framework.Limits{BodyBytes: 1 << 10}))
	addSum(s, "/sum")
	framework.Handle(s.API, "POST /k/{id}", func(_ context.Context, in struct {
		ID   string   `path:"id"`
		N    *int8    `query:"n"`
		Tags []string `query:"tag"`
		Body map[string]any
	}) ([]string, error) {
		return append(in.Tags, in.ID), nil
	})
	f.Fuzz(func(t *testing.T, target, accept, contentType, coding, body string) {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://test/"+strings.TrimPrefix(target, "/"), strings.NewReader(body))
		if err != nil {
			return
		}
		request.Header = http.Header{"Accept": {accept}, "Content-Type": {contentType}, "Content-Encoding": {coding}}
		recorder := httptest.NewRecorder()
		s.Echo.ServeHTTP(recorder, request)
		if got := read(t, recorder.Result()); got.status != 200 && got.failure().Code != "" && got.status >= 500 {
			t.Errorf("got %d %s\n%s", got.status, got.body, s.Log)
		}
	})
}

func TestRawTypesSurviveGroupsAndConditions(t *testing.T) {
	const png = "image/png"
	images := []framework.Option{framework.WithRequestTypes(png), framework.WithResponseTypes(png)}
	s := servertest.New(t, framework.When(func(route capabilities.RouteTransportDescriptor) bool {
		return route.Path == "/matched"
	}, framework.WithDoc("An image.")))
	echoBody[io.Reader](s, "/matched", images...)
	constant[io.Reader](s.API.Group("/images", images...), "GET /logo", strings.NewReader("abc"), nil)
	send(t, s, "POST /matched", "abc", "Content-Type", png).is(200, "abc").has("Content-Type", png)
	send(t, s, "GET /images/logo", "").is(200, "abc").has("Content-Type", png)
}
