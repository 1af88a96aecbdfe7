package framework_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestGzipInventsNoContent(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(servertest.Gzip(0))
	constant(s.API, "GET /accepted", none{}, nil, framework.WithStatus(http.StatusAccepted))
	produce(s, "/empty", counting(0, nil))
	get(t, s, "/accepted").is(202, "").has("Content-Type", "")
	send(t, s, "GET /empty", "", "Accept", typeNDJSON).is(200, "").has("Content-Type", typeNDJSON)
}

func TestABodyIsInflatedOnceWhateverWrapsIt(t *testing.T) {
	decompress, limit := servertest.Decompress(), servertest.BodyLimit(1<<20)
	dump := servertest.BodyDump(func() {})
	s := servertest.New(t)
	for name, chain := range map[string][]servertest.Middleware{
		"limit": {limit}, "dump": {dump}, "limit-decompress": {limit, decompress},
		"decompress-limit": {decompress, limit}, "decompress-dump": {decompress, dump},
	} {
		echoBody[string](s, "/"+name, servertest.With(chain...))
	}
	echoBody[io.Reader](s, "/archive", servertest.With(decompress, limit))
	header := []string{"Content-Type", typeJSON, "Content-Encoding", "gzip", "Accept", typeJSON}
	for _, path := range []string{"/limit", "/dump", "/limit-decompress", "/decompress-limit", "/decompress-dump"} {
		send(t, s, "POST "+path, gzipped(`"a"`), header...).is(200, `"a"`)
		send(t, s, "POST "+path, `"not gzip at all"`, header...).fails(400, "gzip")
		read(t, s.Open(t, "POST", path, chunked(gzipped(`"a"`)), header...)).is(200, `"a"`)
	}
	send(t, s, "POST /archive", gzipped(gzipped("a")), "Content-Type", "application/octet-stream", "Content-Encoding", "gzip").is(200, gzipped("a"))
}

// A read deadline that passes once net/http has seen the end of a body cancels
// every later request on that connection.
func TestARefusalUnderBodyDumpSparesTheNextRequest(t *testing.T) {
	for name, body := range map[string]string{"body": "1", "no body": ""} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := servertest.New(t)
			echoBody[int](s, "/echo", servertest.With(servertest.BodyDump(func() {
				time.Sleep(time.Second)
			})))
			framework.Handle(s.API, "GET /next", func(ctx context.Context, _ none) (int, error) { return 1, ctx.Err() })
			send(t, s, "POST /echo", body, "Accept", "text/html").fails(406)
			get(t, s, "/next").is(200, "1")
		})
	}
}

func TestMiddlewareSeesAnAbandonedStreamEnd(t *testing.T) {
	for _, accept := range []string{typeNDJSON, typeJSON} {
		servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
			logged := make(chan servertest.Logged, 1)
			s.Echo.Use(servertest.RequestLogger(logged, false))
			produce(s, "/endless", func(_ context.Context, yield func(string, error) bool) {
				for line := strings.Repeat("a", 1<<16); yield(line, nil); {
					continue
				}
			})
			s.Open(t, "GET", "/endless", nil, "Accept", accept).Body.Close()
			if err := servertest.Await(t, logged, "the log line").Error; err == nil || !strings.Contains(err.Error(), "CANCELLED") {
				t.Errorf("the logger saw %v", err)
			}
		})
	}
}

func TestAnArrayThatTheServerCancelsIsCutOff(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		s.Echo.Use(servertest.Gzip(0), servertest.Around(func(c servertest.Context, next func() error) error {
			ctx, cancel := context.WithCancel(c.Request().Context())
			defer cancel()
			c.Set("cancel", cancel)
			c.SetRequest(c.Request().WithContext(ctx))
			return next()
		}))
		begun := make(chan none)
		produce(s, "/cancelled", func(ctx context.Context, yield func(string, error) bool) {
			yield(strings.Repeat("a", 2<<20), nil)
			<-begun
			cancel, _ := framework.Stored[context.CancelFunc](ctx, "cancel")
			cancel()
		})
		response := s.Open(t, "GET", "/cancelled", nil, "Accept", typeJSON)
		close(begun)
		if _, err := io.Copy(io.Discard, response.Body); err == nil {
			t.Error("the body ended cleanly")
		}
	})
}

func TestMiddlewareAndHandlerSeeTheSameParameter(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		if c.Param("id") == "root" {
			return servertest.HTTPError(403)
		}
		return next()
	}))
	addKey(s.API, "GET /k/{id}")
	get(t, s, "/k/%72oot").fails(403)
	get(t, s, "/k/%72oof").is(200, `"roof"`)
}

func TestABadBodyThatMiddlewareReadsIsNoServerError(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(servertest.Decompress(), servertest.BodyDump(func() {}))
	echoBody[string](s, "/echo")
	whole := gzipped(`"a"`)
	for _, body := range []string{whole[:10] + "\xff\xff\xff", whole[:len(whole)-8] + "checksum"} {
		send(t, s, "POST /echo", body, "Content-Type", typeJSON, "Content-Encoding", "gzip").fails(400, "gzip")
	}
	c := dial(t, s, head("/echo", typeJSON, "Content-Length: 10")+`"a`)
	if err := c.CloseWrite(); err != nil {
		t.Fatal(err)
	}
	c.reply().fails(400, "cut off")
	for _, chunks := range []string{"zz\r\n", "\r\n", "1\r\nabc", "1\n", "1\r1\r\n", "11111111111111111\r\n", strings.Repeat("1", 5000),
		"0\r\nbad trailer\r\n\r\n", "0\r\nA: " + strings.Repeat("a", 5000)} {
		dial(t, s, head("/echo", typeJSON, "Transfer-Encoding: chunked")+chunks).reply().fails(400, "chunks")
	}
}

func TestAnErrorIsSentOnceWhileGzipHoldsItBack(t *testing.T) {
	s := servertest.New(t)
	logged := make(chan servertest.Logged, 1)
	s.Echo.Use(servertest.Gzip(1<<10), servertest.RequestLogger(logged, true))
	constant(s.API, "GET /missing", 0, apierror.NotFound("no"))
	get(t, s, "/missing").is(404, `{"code":"NOT_FOUND","message":"no","details":null}`)
	if status := (<-logged).Status; status != 404 {
		t.Errorf("the logger saw the status %d", status)
	}
}
