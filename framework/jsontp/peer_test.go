package jsontp_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/cratewire/cratewire/framework/jsontp"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience is how long a test waits for what must happen.
const patience = 20 * time.Second

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

// start runs server until the test ends, and returns its address.
func start(t *testing.T, server *jsontp.Server) string {
	t.Helper()
	return startOn(t, server, listen(t))
}

func startOn(t *testing.T, server *jsontp.Server, listener net.Listener) string {
	t.Helper()
	server.Logger = cmp.Or(server.Logger, slog.New(slog.DiscardHandler))
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	t.Cleanup(func() {
		server.Close()
		if err := <-served; !errors.Is(err, http.ErrServerClosed) {
			t.Errorf("Serve returned %v", err)
		}
	})
	return listener.Addr().String()
}

// peer is a client on a bare socket, which shares no code with the package.
type peer struct {
	*net.TCPConn
	t       *testing.T
	decoder *json.Decoder
}

func dial(t *testing.T, address string) *peer {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	return &peer{TCPConn: conn.(*net.TCPConn), t: t, decoder: json.NewDecoder(conn)}
}

func connect(t *testing.T, handler http.HandlerFunc) *peer {
	t.Helper()
	return dial(t, start(t, &jsontp.Server{Handler: handler}))
}

type response struct {
	Jsontp, Type string
	Resource     *string
	Status       struct {
		Code     int
		Formal   string `json:"formal-message"`
		Human    string `json:"human-message"`
		HTTPCode int    `json:"http-code"`
	}
	Headers, Body map[string]any
}

func (r response) content() string { return r.Body["content"].(string) }

func (p *peer) send(text string) {
	p.t.Helper()
	_, err := io.WriteString(p, text)
	must(p.t, err)
}

// receive reads a response, and checks what the spec requires of every one.
func (p *peer) receive() response {
	p.t.Helper()
	var r response
	must(p.t, p.decoder.Decode(&r))
	date, _ := r.Headers["date"].(string)
	sent, err := time.Parse("2006-01-02T15:04:05Z+0000", date)
	language, _ := r.Headers["language"].(string)
	_, hasContent := r.Body["content"].(string)
	_, hasEncoding := r.Body["encoding"].(string)
	switch {
	case r.Jsontp != "1.0", r.Type != "response", r.Resource == nil, r.Body == nil,
		r.Status.Formal == "", r.Status.Formal != http.StatusText(r.Status.Code), r.Status.Human == "",
		err != nil, time.Since(sent).Abs() > time.Minute, len(language) != len("en-US"),
		r.Status.Code != http.StatusContinue && (r.Status.Code < http.StatusOK || !hasContent || !hasEncoding):
		p.t.Fatalf("not a valid response: %+v", r)
	}
	return r
}

// ask sends a message and returns the response, which must have the status.
func (p *peer) ask(text string, status int) response {
	p.t.Helper()
	p.send(text)
	return p.expect(status)
}

func (p *peer) expect(status int) response {
	p.t.Helper()
	r := p.receive()
	if r.Status.Code != status {
		p.t.Fatalf("got %d (%s), want %d", r.Status.Code, r.Status.Human, status)
	}
	return r
}

func (p *peer) expectClosed() {
	p.t.Helper()
	if token, err := p.decoder.Token(); !errors.Is(err, io.EOF) {
		p.t.Fatalf("got %v, %v; want the end of the connection", token, err)
	}
}

const noContent = `{"content":"","encoding":"identity"}`

// request returns a message. Its headers are given without their braces.
func request(method, resource, headers, body string) string {
	return `{"jsontp":"1.0","type":"request","resource":` + quote(resource) + `,"method":"` + method + `","headers":{` + headers + `},"body":` + body + `}`
}

func get(resource, headers string) string { return request("GET", resource, headers, noContent) }

func body(content, encoding string) string {
	return `{"content":` + quote(content) + `,"encoding":"` + encoding + `"}`
}

func quote(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}

// seen is a request as the handler mirror got it.
type seen struct {
	Method, Host, URI, Path, RawPath string
	Header                           http.Header
	Body                             []byte
	Length                           int64
}

func mirror(w http.ResponseWriter, r *http.Request) {
	data, _ := io.ReadAll(r.Body)
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(seen{r.Method, r.Host, r.RequestURI, r.URL.Path, r.URL.RawPath, r.Header, data, r.ContentLength})
}

func (r response) seen(t *testing.T) (s seen) {
	t.Helper()
	must(t, json.Unmarshal([]byte(r.content()), &s))
	return s
}

// unreachable is the handler behind requests that must be refused.
func unreachable(t *testing.T) http.HandlerFunc {
	return func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("the handler got %s %s", r.Method, r.RequestURI)
	}
}

// answering returns a handler that sends a status, content, and pairs of header name and value.
func answering(status int, content string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Add(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, content)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func contains(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("got %q, want it to contain %q", got, want)
	}
}

func await[T any](t *testing.T, events <-chan T) T {
	t.Helper()
	select {
	case event := <-events:
		return event
	case <-time.After(patience):
		t.Fatal("timed out")
		panic("unreachable")
	}
}
