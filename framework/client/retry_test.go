package client_test

import (
	"bytes"
	"context"
	"crypto"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/internal/servertest"
)

// script is a transport that gives each request the next of its answers, and then the last again.
// It needs no network, so that a test of waits can run on synctest's clock.
type script struct {
	answers  []answer
	requests []*http.Request
	times    []time.Time
}

type answer struct {
	status int
	header []string
	body   string
	err    error
	// isCut ends the body with an error.
	isCut bool
}

var success = answer{status: 200, body: "7"}

func (s *script) RoundTrip(request *http.Request) (*http.Response, error) {
	next := s.answers[min(len(s.requests), len(s.answers)-1)]
	s.requests = append(s.requests, request)
	s.times = append(s.times, time.Now())
	if request.Body != nil {
		_, _ = io.Copy(io.Discard, request.Body)
		request.Body.Close()
	}
	if next.err != nil {
		return nil, next.err
	}
	header := http.Header{"Content-Type": {typeJSON}}
	for pair := range slices.Chunk(next.header, 2) {
		header.Set(pair[0], pair[1])
	}
	var body io.Reader = strings.NewReader(next.body)
	if next.isCut {
		body = io.MultiReader(body, iotest.ErrReader(io.ErrUnexpectedEOF))
	}
	return &http.Response{StatusCode: next.status, Header: header, Body: io.NopCloser(body), Request: request}, nil
}

func (s *script) options(options ...client.Option) []client.Option {
	return append([]client.Option{client.WithHTTPClient(&http.Client{Transport: s}), client.WithRetry(3)}, options...)
}

func (s *script) client(t *testing.T, options ...client.Option) *client.Client {
	return connectTo(t, "http://localhost", s.options(options...)...)
}

func (s *script) keys() (keys []string) {
	for _, request := range s.requests {
		keys = append(keys, request.Header.Get("Idempotency-Key"))
	}
	return keys
}

func TestWhatIsWorthAnotherAttempt(t *testing.T) {
	for name, test := range map[string]struct {
		first      answer
		isRepeated bool
	}{
		"no connection":    {answer{err: &net.OpError{Op: "dial", Err: os.ErrDeadlineExceeded}}, true},
		"a failed lookup":  {answer{err: &net.DNSError{IsTemporary: true}}, true},
		"a cut body":       {answer{status: 200, body: "1", isCut: true}, true},
		"429":              {answer{status: 429}, true},
		"502":              {answer{status: 502, header: []string{"Content-Type", "text/html"}}, true},
		"503":              {answer{status: 503}, true},
		"504":              {answer{status: 504}, true},
		"409 for now":      {answer{status: 409, header: []string{"Retry-After", "1"}}, true},
		"409":              {answer{status: 409}, false},
		"400":              {answer{status: 400, header: []string{"Retry-After", "1"}}, false},
		"500":              {answer{status: 500}, false},
		"an unknown host":  {answer{err: &net.DNSError{IsNotFound: true}}, false},
		"a wrong result":   {answer{status: 200, body: `"text`}, false},
		"too large":        {answer{status: 200, body: strings.Repeat("1", 100)}, false},
		"a bad gzip":       {answer{status: 200, header: []string{"Content-Encoding", "gzip"}, body: "7"}, false},
		"a wrong redirect": {answer{status: 301, header: []string{"Location", "/elsewhere"}}, false},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &script{answers: []answer{test.first, success}}
				got, err := client.Call[int](t.Context(), s.client(t, client.WithMaxValueBytes(10)), "PUT /", itemInput{})
				if test.isRepeated && (got != 7 || err != nil) || !test.isRepeated && (err == nil || len(s.requests) != 1) {
					t.Errorf("got %d, %v after %d requests", got, err, len(s.requests))
				}
			})
		})
	}
}

func TestAnUntrustedServerIsNotAskedAgain(t *testing.T) {
	var connections atomic.Int32
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Config.ConnContext = func(ctx context.Context, _ net.Conn) context.Context {
		connections.Add(1)
		return ctx
	}
	server.StartTLS()
	defer server.Close()
	_, err := client.Call[int](t.Context(), connectTo(t, server.URL, client.WithRetry(3)), "GET /", none{})
	if !strings.Contains(fmt.Sprint(err), "certificate") || connections.Load() != 1 {
		t.Errorf("got %v after %d connections", err, connections.Load())
	}
}

func TestTheWaitsGrowAndTheLastErrorIsReturned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{answers: []answer{{status: 502}, {status: 503, body: `{"code":"UNAVAILABLE","message":"busy","details":null}`}}}
		_, err := client.Call[int](t.Context(), s.client(t), "GET /", none{}, client.WithRetry(10))
		if apierror.CodeOf(err) != apierror.CodeUnavailable || len(s.times) != 10 {
			t.Fatalf("got %v after %d requests", err, len(s.times))
		}
		for i, longest := range []time.Duration{100, 200, 400, 800, 1600, 3200, 5000, 5000, 5000} {
			longest *= time.Millisecond //nolint:durationcheck // The list is of milliseconds.
			if wait := s.times[i+1].Sub(s.times[i]); wait < longest/2 || wait > longest {
				t.Errorf("wait %d took %v, want from half of %v to all of it", i, wait, longest)
			}
		}
	})
}

func TestRetryAfterIsObeyedWithinTheDeadline(t *testing.T) {
	const givesUp = -1
	for name, test := range map[string]struct {
		header         []string
		deadline, want time.Duration
	}{
		"seconds":             {header: []string{"Retry-After", "30"}, want: 30 * time.Second},
		"a date":              {header: []string{"Retry-After", "Sat, 01 Jan 2000 00:00:20 GMT"}, want: 20 * time.Second},
		"another clock":       {header: []string{"Retry-After", "Mon, 01 Jan 2024 00:00:10 GMT", "Date", "Mon, 01 Jan 2024 00:00:00 GMT"}, want: 10 * time.Second},
		"a past date":         {header: []string{"Retry-After", "Fri, 31 Dec 1999 00:00:00 GMT"}},
		"nonsense":            {header: []string{"Retry-After", "-5"}},
		"long":                {header: []string{"Retry-After", "61"}, want: givesUp},
		"long, but in time":   {header: []string{"Retry-After", "600"}, deadline: time.Hour, want: 10 * time.Minute},
		"past the deadline":   {header: []string{"Retry-After", "30"}, deadline: 30 * time.Second, want: givesUp},
		"a number too large":  {header: []string{"Retry-After", strings.Repeat("9", 30)}, deadline: time.Hour, want: givesUp},
		"a date too far away": {header: []string{"Retry-After", "Fri, 31 Dec 9999 00:00:00 GMT"}, deadline: time.Hour, want: givesUp},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ctx := t.Context()
				if test.deadline > 0 {
					var cancel context.CancelFunc
					ctx, cancel = context.WithTimeout(ctx, test.deadline)
					defer cancel()
				}
				s := &script{answers: []answer{{status: 429, header: test.header}, success}}
				_, err := client.Call[int](ctx, s.client(t), "GET /", none{})
				took := time.Since(s.times[0])
				if test.want == givesUp {
					if last, ok := errors.AsType[*client.ResponseError](err); !ok || last.Status != 429 || took != 0 {
						t.Errorf("got %v after %v, want the 429 at once", err, took)
					}
				} else if err != nil || took < test.want || took > test.want+100*time.Millisecond {
					t.Errorf("got %v after %v, want %v", err, took, test.want)
				}
			})
		})
	}
}

func TestCancellingEndsTheWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Second, cancel)
		s := &script{answers: []answer{{status: 503, header: []string{"Retry-After", "30"}}}}
		_, err := client.Call[int](ctx, s.client(t), "GET /", none{})
		_, hasLast := errors.AsType[*client.ResponseError](err)
		if !errors.Is(err, context.Canceled) || !hasLast || time.Since(s.times[0]) != time.Second {
			t.Errorf("got %v after %v", err, time.Since(s.times[0]))
		}
	})
}

func TestWhichCallsGetAKeyAndAnotherAttempt(t *testing.T) {
	keys := client.WithIdempotencyKeys()
	type keyedInput struct {
		Key string `header:"Idempotency-Key"`
	}
	type rawInput struct{ Body io.Reader }
	type fileInput struct {
		File *multipart.FileHeader `form:"file"`
	}
	once := func() io.Reader { return iotest.OneByteReader(strings.NewReader("text")) }
	for name, test := range map[string]struct {
		call func(*testing.T, *client.Client)
		// want has each request's key, with "new" for one that the client made.
		want []string
	}{
		"a POST":                   {calling[int]("POST /", none{}), []string{""}},
		"a POST with only its key": {calling[int]("POST /", keyedInput{"mine"}), []string{"mine"}},
		"a POST with keys":         {calling[int]("POST /", none{}, keys), []string{"new", "new", "new"}},
		"a PATCH with keys":        {calling[int]("PATCH /", itemInput{}, keys), []string{"new", "new", "new"}},
		"a key in the input":       {calling[int]("POST /", keyedInput{"mine"}, keys), []string{"mine", "mine", "mine"}},
		"a key in an option":       {calling[int]("POST /", none{}, keys, client.WithHeader("idempotency-key", "mine")), []string{"mine", "mine", "mine"}},
		"keys with no retry":       {calling[int]("POST /", none{}, keys, client.WithRetry(0)), []string{"new"}},
		"a DELETE":                 {calling[int]("DELETE /", none{}, keys), []string{"", "", ""}},
		"an unknown method":        {calling[int]("LOCK /", none{}, keys), []string{""}},
		"a POST of items":          {calling[int]("POST /", itemsInput{counting(1, nil)}, keys), []string{""}},
		"a PUT of items":           {calling[int]("PUT /", itemsInput{counting(1, nil)}), []string{""}},
		"a POST for raw items":     {calling[io.ReadCloser]("POST /", none{}, keys, client.WithAccept(typeNDJSON)), []string{""}},
		"a body to read once":      {calling[int]("POST /", rawInput{once()}, keys), []string{"new"}},
		"a file to read once":      {calling[int]("POST /", fileInput{client.NewFile("a", once())}, keys), []string{"new"}},
		"a POST for items": {func(t *testing.T, c *client.Client) {
			_, _ = collect(client.Stream[int](t.Context(), c, "POST /", none{}, keys))
		}, []string{""}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &script{answers: []answer{{status: 503}}}
				test.call(t, s.client(t))
				got := s.keys()
				if made := got[0]; len(made) > len("mine") {
					got = strings.Fields(strings.ReplaceAll(strings.Join(got, " "), made, "new"))
				}
				if !slices.Equal(got, test.want) {
					t.Errorf("the keys are %q, want %q", got, test.want)
				}
			})
		})
	}
}

func calling[Out, In any](pattern string, in In, options ...client.Option) func(*testing.T, *client.Client) {
	return func(t *testing.T, c *client.Client) {
		if _, err := client.Call[Out](t.Context(), c, pattern, in, options...); !strings.Contains(fmt.Sprint(err), "503") {
			t.Errorf("got %v, want the 503", err)
		}
	}
}

func TestAGeneratedClientGivesEachCallItsOwnKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{answers: []answer{{status: 503}}}
		generated, err := catalog.NewClient("http://localhost", s.options(client.WithRetry(2), client.WithIdempotencyKeys())...)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			_, _ = generated.CreateProduct(t.Context(), catalog.CreateProductInput{})
		}
		if keys := s.keys(); len(keys) != 4 || keys[0] != keys[1] || keys[1] == keys[2] || keys[2] != keys[3] {
			t.Errorf("the keys are %q", keys)
		}
	})
}

func TestAStreamIsRepeatedOnlyBeforeItsFirstItem(t *testing.T) {
	lines := []string{"Content-Type", typeNDJSON}
	for name, test := range map[string]struct {
		first answer
		want  string
	}{
		"503":                {answer{status: 503}, "[1 2] false"},
		"cut in item 0":      {answer{status: 200, header: lines, body: `{"`, isCut: true}, "[1 2] false"},
		"unavailable":        {answer{status: 200, header: lines, body: `{"$error":{"code":"unavailable","message":""}}`}, "[1 2] false"},
		"a conflict":         {answer{status: 200, header: lines, body: `{"$error":{"code":"conflict","message":""}}`}, "[] true"},
		"cut after an item":  {answer{status: 200, header: lines, body: "1\n", isCut: true}, "[1] true"},
		"unavailable, later": {answer{status: 200, header: lines, body: "1\n" + `{"$error":{"code":"unavailable","message":""}}`}, "[1] true"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &script{answers: []answer{test.first, {status: 200, header: lines, body: "1\n2\n"}}}
				items, err := collect(client.Stream[int](t.Context(), s.client(t), "GET /", none{}))
				if got := fmt.Sprint(items, err != nil); got != test.want {
					t.Errorf("got %v, %v, want %s", items, err, test.want)
				}
			})
		})
	}
}

// losing returns a service that honours keys, and that loses its answer to the first
// request that succeeds for each key, before or within the body.
func losing(t *testing.T, isWithinBody bool, options ...framework.Option) *servertest.Service {
	s := servertest.New(t, append(options, framework.WithIdempotency(idempotency.InMemory()))...)
	var lost sync.Map
	s.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		recorded := httptest.NewRecorder()
		s.Echo.ServeHTTP(recorded, r)
		maps.Copy(w.Header(), recorded.Header())
		w.WriteHeader(recorded.Code)
		if recorded.Code == http.StatusOK {
			if _, wasLost := lost.LoadOrStore(r.Header.Get("Idempotency-Key"), true); !wasLost {
				if isWithinBody {
					_, _ = w.Write(recorded.Body.Bytes()[:1])
					_ = http.NewResponseController(w).Flush()
				}
				panic(http.ErrAbortHandler)
			}
		}
		_, _ = w.Write(recorded.Body.Bytes())
	})
	return s
}

// runsOnce adds a route, and returns a check that a call of it runs it once and gets its answer.
func runsOnce[In any](s *servertest.Service, pattern string, describe func(In) string, options ...framework.Option) func(*testing.T, *client.Client, In, string) {
	var runs atomic.Int32
	framework.Handle(s.API, pattern, func(_ context.Context, in In) (string, error) {
		runs.Add(1)
		return describe(in), nil
	}, options...)
	return func(t *testing.T, c *client.Client, in In, want string) {
		t.Helper()
		got, err := client.Call[string](t.Context(), c, pattern, in)
		if count := runs.Swap(0); got != want || err != nil || count != 1 {
			t.Errorf("%s gave %q, %v after %d runs, want %q", pattern, got, err, count, want)
		}
	}
}

func textOf(reader io.Reader) string {
	data, err := io.ReadAll(reader)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

func TestAWriteWhoseAnswerIsLostRunsOnce(t *testing.T) {
	servicePublic, serviceKey, _ := ed25519.GenerateKey(nil)
	callerPublic, callerKey, _ := ed25519.GenerateKey(nil)
	for _, test := range []struct{ isWithinBody, isSealed, isHTTP2 bool }{
		{}, {isWithinBody: true}, {isSealed: true}, {isWithinBody: true, isSealed: true}, {isHTTP2: true}, {isWithinBody: true, isHTTP2: true},
	} {
		t.Run(fmt.Sprintf("%+v", test), func(t *testing.T) {
			t.Parallel()
			opener, openerErr := cose.NewServer("shop", serviceKey, []crypto.PublicKey{callerPublic})
			sealer, sealerErr := cose.NewClient("shop", callerKey, []crypto.PublicKey{servicePublic})
			if err := errors.Join(openerErr, sealerErr); err != nil {
				t.Fatal(err)
			}
			options := []client.Option{client.WithRetry(3), client.WithIdempotencyKeys()}
			if test.isSealed {
				options = append(options, client.WithEnvelope(sealer))
			}
			s := losing(t, test.isWithinBody, framework.WithEnvelope(opener))
			s.EnableHTTP2 = test.isHTTP2
			checkEachKindOfBody(t, s, options)
		})
	}
}

// counter is encoded differently each time, as a map may be.
type counter struct{ encodings *int }

func (c counter) MarshalText() ([]byte, error) {
	*c.encodings++
	return fmt.Append(nil, *c.encodings), nil
}

func (*counter) UnmarshalText([]byte) error { return nil }

func checkEachKindOfBody(t *testing.T, s *servertest.Service, options []client.Option) {
	type (
		counterInput struct{ Body counter }
		rawInput     struct{ Body io.Reader }
		formInput    struct {
			Title string `form:"title"`
		}
		filesInput struct {
			Files []*multipart.FileHeader `form:"file"`
		}
	)
	noBody := runsOnce(s, "POST /none", func(none) string { return "done" })
	changing := runsOnce(s, "POST /changing", func(counterInput) string { return "done" })
	onlyJSON := runsOnce(s, "PATCH /json", func(in itemInput) string { return fmt.Sprint(in.Body) }, framework.WithRequestTypes(typeJSON))
	raw := runsOnce(s, "POST /raw", func(in rawInput) string { return textOf(in.Body) })
	form := runsOnce(s, "POST /form", func(in formInput) string { return in.Title })
	files := runsOnce(s, "POST /files", func(in filesInput) (text string) {
		for _, file := range in.Files {
			content, _ := file.Open()
			text += textOf(content)
		}
		return text
	})
	path := filepath.Join(t.TempDir(), "file")
	writeErr := os.WriteFile(path, []byte("skip, file"), 0o600)
	file, openErr := os.Open(path)
	_, seekErr := file.Seek(int64(len("skip, ")), io.SeekStart)
	if err := errors.Join(writeErr, openErr, seekErr); err != nil {
		t.Fatal(err)
	}

	c := connect(t, s, options...)
	noBody(t, c, none{}, "done")
	noBody(t, c, none{}, "done") // On a reused connection, net/http itself sends it again.
	changing(t, c, counterInput{counter{new(int)}}, "done")
	onlyJSON(t, c, itemInput{item{1}}, "{1}")
	raw(t, c, rawInput{bytes.NewBufferString("buffer")}, "buffer")
	raw(t, c, rawInput{file}, "file")
	form(t, c, formInput{"title"}, "title")
	files(t, c, filesInput{[]*multipart.FileHeader{client.NewFile("a", strings.NewReader("one")), nil, client.NewFile("b", strings.NewReader("two"))}}, "onetwo")
	if err := file.Close(); !errors.Is(err, os.ErrClosed) {
		t.Errorf("the call left its raw body open: %v", err)
	}
}
