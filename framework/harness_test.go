package framework_test

import (
	"bufio"
	"context"
	"encoding/hex"
	"encoding/json"
	"io"
	"iter"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"go.uber.org/goleak"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(servertest.BothEchos{M: m}) }

const (
	typeCBOR    = "application/cbor"
	typeJSON    = "application/json"
	typeCBORSeq = "application/cbor-seq"
	typeNDJSON  = "application/x-ndjson"
)

type (
	service = servertest.Service
	none    = struct{}
)

type item struct {
	N int `json:"n"`
}

func (i item) Validate() error {
	if i.N < 0 {
		return apierror.Invalid(apierror.Detail{Field: "n", Message: "must not be negative"})
	}
	return nil
}

// reply is a response that has been read to its end.
type reply struct {
	*testing.T
	status int
	header http.Header
	body   string
}

// send makes a request such as "GET /path", with pairs of header names and values.
func send(t *testing.T, s *service, line, body string, header ...string) reply {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	return read(t, s.Open(t, method, path, strings.NewReader(body), header...))
}

// post sends JSON and asks for JSON.
func post(t *testing.T, s *service, path, body string) reply {
	t.Helper()
	return send(t, s, "POST "+path, body, "Content-Type", typeJSON, "Accept", typeJSON)
}

func get(t *testing.T, s *service, path string, header ...string) reply {
	t.Helper()
	return send(t, s, "GET "+path, "", append(header, "Accept", typeJSON)...)
}

func read(t *testing.T, response *http.Response) reply {
	t.Helper()
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatalf("reading the response: %v", err)
	}
	return reply{t, response.StatusCode, response.Header, string(body)}
}

func (r reply) is(status int, body string) reply {
	r.Helper()
	if r.status != status || r.body != body {
		r.Errorf("got %d %.300q, want %d %.300q", r.status, r.body, status, body)
	}
	return r
}

func (r reply) has(name, value string) reply {
	r.Helper()
	if got := strings.Join(r.header.Values(name), ", "); got != value {
		r.Errorf("%s is %q, want %q", name, got, value)
	}
	return r
}

type errorBody struct {
	Code    string            `json:"code"`
	Message string            `json:"message"`
	Details []apierror.Detail `json:"details"`
}

// failure decodes an error by the response's type, with another library than ours.
func (r reply) failure() (body errorBody) {
	r.Helper()
	unmarshal := json.Unmarshal
	if strings.HasPrefix(r.header.Get("Content-Type"), typeCBOR) {
		unmarshal = cbor.Unmarshal
	}
	if err := unmarshal([]byte(r.body), &body); err != nil || body.Code == "" {
		r.Errorf("%d %.300q is no error body: %v", r.status, r.body, err)
	}
	return body
}

// fails checks the status, and that the message holds each part.
func (r reply) fails(status int, parts ...string) reply {
	r.Helper()
	message := r.failure().Message
	if r.status != status {
		r.Errorf("got %d %q, want %d", r.status, message, status)
	}
	for _, part := range parts {
		if !strings.Contains(message, part) {
			r.Errorf("the message %q lacks %q", message, part)
		}
	}
	return r
}

func unhex(text string) string {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return string(data)
}

// echoBody adds a route that returns its body, and counts the handler's calls.
func echoBody[T any](s *service, path string, options ...framework.Option) *atomic.Int32 {
	var calls atomic.Int32
	framework.Handle(s.API, "POST "+path, func(_ context.Context, in struct{ Body T }) (T, error) {
		calls.Add(1)
		return in.Body, nil
	}, options...)
	return &calls
}

// constant adds a route that returns the same result every time.
func constant[T any](api *framework.API, pattern string, result T, err error, options ...framework.Option) {
	framework.Handle(api, pattern, func(context.Context, none) (T, error) { return result, err }, options...)
}

// produce adds a route whose iterator is given the handler's context.
func produce[T any](s *service, path string, iterator func(context.Context, func(T, error) bool), options ...framework.Option) {
	framework.HandleSeq(s.API, "GET "+path, func(ctx context.Context, _ none) (iter.Seq2[T, error], error) {
		return func(yield func(T, error) bool) { iterator(ctx, yield) }, nil
	}, options...)
}

// counting yields items from 0 to n-1, and then any failure.
func counting(n int, failure error) func(context.Context, func(item, error) bool) {
	return func(_ context.Context, yield func(item, error) bool) {
		for i := range n {
			if !yield(item{i}, nil) {
				return
			}
		}
		if failure != nil {
			yield(item{}, failure)
		}
	}
}

// socket is a connection for what an http.Client would not send.
type socket struct {
	*net.TCPConn
	t      *testing.T
	reader *bufio.Reader
}

func dial(t *testing.T, s *service, start string) *socket {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.Address(), "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(servertest.Patience))
	c := &socket{conn.(*net.TCPConn), t, bufio.NewReader(conn)}
	c.say(start)
	return c
}

func (c *socket) say(text string) {
	c.t.Helper()
	if _, err := io.WriteString(c, text); err != nil {
		c.t.Fatal(err)
	}
}

func (c *socket) reply() reply {
	c.t.Helper()
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return read(c.t, response)
}

func (c *socket) expectClosed() {
	c.t.Helper()
	if _, err := io.Copy(io.Discard, c.reader); err != nil && !strings.Contains(err.Error(), "reset") {
		c.t.Errorf("the connection stayed open: %v", err)
	}
}

// head starts a POST of the given type and further header lines.
func head(path, contentType string, lines ...string) string {
	return "POST " + path + " HTTP/1.1\r\nHost: test\r\nAccept: application/json\r\nContent-Type: " + contentType + "\r\n" +
		strings.Join(append(lines, "", ""), "\r\n")
}
