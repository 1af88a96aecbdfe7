package reframe_test

import (
	"context"
	"encoding/base64"
	"errors"
	"io"
	"iter"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/reframe"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { os.Exit(servertest.BothEchos{M: m}.Run()) }

const (
	cborType = reframe.MediaTypeCBOR
	jsonType = reframe.MediaTypeJSON
)

var codecOf = map[string]codecs.Codec{cborType: dag.CBOR(), jsonType: dag.JSON()}

type phrase struct{ Text string }

func (p phrase) Validate() error {
	if p.Text == "invalid" {
		return apierror.Invalid(apierror.Detail{Field: "Text", Message: "must be valid"})
	}
	return nil
}

var (
	echoing   = reframe.Method[phrase, phrase]{Name: "Echo", Cachable: true}
	splitting = reframe.Method[phrase, phrase]{Name: "Split", Cachable: true}
	storing   = reframe.Method[phrase, struct{}]{Name: "Store"}

	modified  = time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	errMapped = errors.New("to be mapped")
)

// failureOf says how a word makes a handler fail.
func failureOf(word string) error {
	if word == "panic" {
		panic("a secret panic")
	}
	return map[string]error{
		"missing": apierror.NotFound("no such word").WithCause(errors.New("a secret cause")),
		"broken":  errors.New("a secret error"),
		"mapped":  errMapped,
	}[word]
}

// endpoint serves Echo, Store, and Split, which streams the words of its text.
type endpoint struct {
	*servertest.Service
	server *reframe.Server
	calls  atomic.Int64
	// resume lets Split go on from the word "wait".
	resume chan struct{}
}

func serve(t *testing.T, options ...reframe.Option) *endpoint {
	return serveOn(servertest.New(t), options...)
}

func serveOn(service *servertest.Service, options ...reframe.Option) *endpoint {
	e := &endpoint{Service: service, resume: make(chan struct{}, 1)}
	e.server = reframe.NewServer(e.API.Group("", framework.WithErrorMapper(func(err error) error {
		if err == errMapped { //nolint:errorlint // A mapper is owed the handler's very error.
			return apierror.Conflict("it was mapped")
		}
		return nil
	})), options...)
	reframe.Handle(e.server, storing, func(context.Context, phrase) (struct{}, error) { return struct{}{}, nil })
	reframe.Handle(e.server, echoing, func(ctx context.Context, request phrase) (phrase, error) {
		e.calls.Add(1)
		reframe.SetLastModified(ctx, modified)
		return request, failureOf(request.Text)
	}, reframe.WithCacheControl("public, max-age=600"))
	reframe.HandleSeq(e.server, splitting, e.split, reframe.WithCacheControl("max-age=60"))
	return e
}

func (e *endpoint) split(ctx context.Context, request phrase) (iter.Seq2[phrase, error], error) {
	if request.Text == "" {
		return nil, apierror.BadRequest("there is nothing to split")
	} else if request.Text != "undated" {
		reframe.SetLastModified(ctx, modified)
	}
	return func(yield func(phrase, error) bool) {
		e.calls.Add(1)
		for word := range strings.FieldsSeq(request.Text) {
			if word == "flood" { // More than a server holds back.
				word = strings.Repeat("a", 1<<20)
			}
			if word == "wait" {
				select {
				case <-e.resume:
				case <-ctx.Done():
				}
			} else if !yield(phrase{word}, failureOf(word)) {
				return
			}
		}
	}, nil
}

func (e *endpoint) client(t *testing.T, options ...client.Option) *reframe.Client {
	address := e.Address()
	return clientOf(t, address, append(options, client.WithHTTPClient(e.Client()))...)
}

func clientOf(t *testing.T, address string, options ...client.Option) *reframe.Client {
	t.Helper()
	c, err := reframe.NewClient(address+"/reframe", options...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// encoded returns a message as a body holds it.
func encoded(mediaType, key string, value any) string {
	data, err := codecOf[mediaType].Append(nil, map[string]any{key: value})
	if err != nil {
		panic(err)
	}
	if mediaType == jsonType {
		return string(data) + "\n"
	}
	return string(data)
}

func encodedError(mediaType string, kind apierror.Code, text string) string {
	return encoded(mediaType, "Error", map[string]any{"Code": text, "Method": text, "Kind": kind})
}

// request is one that is yet to be sent.
type request struct{ method, target, contentType, body string }

// form is a way to send a message.
type form struct {
	name string
	// mediaType is that of the message, and of the response by default.
	mediaType string
	wrap      func(method, message string) request
}

var (
	byPath = form{"path", cborType, func(method, message string) request {
		return request{method: "GET", target: "/reframe/" + method + "/u" + base64.RawURLEncoding.EncodeToString([]byte(message))}
	}}
	byQuery = form{"query", jsonType, func(method, message string) request {
		return request{method: "GET", target: "/reframe/" + method + "?q=" + url.QueryEscape(message)}
	}}
	postCBOR, postJSON = postForm("cbor", cborType), postForm("json", jsonType)

	getForms = []form{byPath, byQuery}
	allForms = []form{byPath, byQuery, postCBOR, postJSON}
)

func postForm(name, mediaType string) form {
	return form{name, mediaType, func(method, message string) request { return request{"POST", "/reframe/" + method, mediaType, message} }}
}

func (f form) call(method, text string) request {
	return f.wrap(method, encoded(f.mediaType, method+"Request", phrase{text}))
}

func each(t *testing.T, forms []form, test func(*testing.T, form)) {
	for _, f := range forms {
		t.Run(f.name, func(t *testing.T) { test(t, f) })
	}
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// send makes the request, with pairs of header names and values.
func (r request) send(t *testing.T, address string, header ...string) reply {
	t.Helper()
	outgoing, err := http.NewRequestWithContext(t.Context(), r.method, address+r.target, strings.NewReader(r.body))
	if err != nil {
		t.Fatal(err)
	}
	if r.contentType != "" {
		outgoing.Header.Set("Content-Type", r.contentType)
	}
	for i := 0; i < len(header); i += 2 {
		outgoing.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(outgoing)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return reply{t, response.StatusCode, response.Header, string(body)}
}

func (r reply) is(status int, mediaType, body string) reply {
	r.t.Helper()
	if r.status != status || r.body != body {
		r.t.Errorf("got %d %q, want %d %q", r.status, r.body, status, body)
	}
	return r.has("Content-Type", mediaType)
}

func (r reply) refuses(status int, part string) reply {
	r.t.Helper()
	if r.status != status || !strings.Contains(r.body, part) {
		r.t.Errorf("got %d %q, want %d with %q", r.status, r.body, status, part)
	}
	return r
}

// has checks pairs of header names and values.
func (r reply) has(header ...string) reply {
	r.t.Helper()
	for i := 0; i < len(header); i += 2 {
		if got := r.header.Get(header[i]); got != header[i+1] {
			r.t.Errorf("%s is %q, want %q", header[i], got, header[i+1])
		}
	}
	return r
}
