package framework_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/apitest"
)

func TestGzipInventsNoContent(t *testing.T) {
	s := apitest.New(t)
	s.Echo.Use(middleware.Gzip())
	constant(s.API, "GET /accepted", none{}, nil, framework.WithStatus(http.StatusAccepted))
	produce(s, "/empty", counting(0, nil))
	get(t, s, "/accepted").is(202, "").has("Content-Type", "")
	send(t, s, "GET /empty", "", "Accept", typeNDJSON).is(200, "").has("Content-Type", typeNDJSON)
}

func TestABodyIsInflatedOnceWhateverWrapsIt(t *testing.T) {
	decompress, limit := middleware.Decompress(), middleware.BodyLimit("1M")
	dump := middleware.BodyDump(func(echo.Context, []byte, []byte) {})
	s := apitest.New(t)
	for name, chain := range map[string][]echo.MiddlewareFunc{
		"limit": {limit}, "dump": {dump}, "limit-decompress": {limit, decompress},
		"decompress-limit": {decompress, limit}, "decompress-dump": {decompress, dump},
	} {
		echoBody[string](s, "/"+name, framework.WithMiddleware(chain...))
	}
	echoBody[io.Reader](s, "/archive", framework.WithMiddleware(decompress, limit))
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
			s := apitest.New(t)
			echoBody[int](s, "/echo", framework.WithMiddleware(middleware.BodyDump(func(echo.Context, []byte, []byte) {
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
		apitest.OnBothProtocols(t, func(t *testing.T, s *service) {
			logged := make(chan error, 1)
			s.Echo.Use(middleware.RequestLoggerWithConfig(middleware.RequestLoggerConfig{
				LogError:      true,
				LogValuesFunc: func(_ echo.Context, values middleware.RequestLoggerValues) error { logged <- values.Error; return nil },
			}))
			produce(s, "/endless", func(_ context.Context, yield func(string, error) bool) {
				for line := strings.Repeat("a", 1<<16); yield(line, nil); {
					continue
				}
			})
			s.Open(t, "GET", "/endless", nil, "Accept", accept).Body.Close()
			if err := apitest.Await(t, logged, "the log line"); err == nil || !strings.Contains(err.Error(), "CANCELLED") {
				t.Errorf("the logger saw %v", err)
			}
		})
	}
}

func TestAnArrayThatTheServerCancelsIsCutOff(t *testing.T) {
	apitest.OnBothProtocols(t, func(t *testing.T, s *service) {
		s.Echo.Use(middleware.Gzip(), func(next echo.HandlerFunc) echo.HandlerFunc {
			return func(c echo.Context) error {
				ctx, cancel := context.WithCancel(c.Request().Context())
				defer cancel()
				c.Set("cancel", cancel)
				c.SetRequest(c.Request().WithContext(ctx))
				return next(c)
			}
		})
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
	s := apitest.New(t)
	s.Echo.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			if c.Param("id") == "root" {
				return echo.ErrForbidden
			}
			return next(c)
		}
	})
	addKey(s.API, "GET /k/{id}")
	get(t, s, "/k/%72oot").fails(403)
	get(t, s, "/k/%72oof").is(200, `"roof"`)
}

func TestABadBodyThatMiddlewareReadsIsNoServerError(t *testing.T) {
	s := apitest.New(t)
	s.Echo.Use(middleware.Decompress(), middleware.BodyDump(func(echo.Context, []byte, []byte) {}))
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
