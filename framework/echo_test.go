package framework_test

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func keyAuth() servertest.Middleware {
	return servertest.KeyAuth(func(c servertest.Context, key string) bool {
		c.Set("tenant", key)
		return key == "good"
	})
}

func missingKeyStatus() int { return servertest.ByVersion(400, 401) }

func TestOtherMethodsInsideAGroupWithMiddleware(t *testing.T) {
	s := servertest.New(t)
	group := s.API.Group("/v1/", servertest.With(keyAuth())).Group("/k/{id}")
	addKey(group, "GET")
	addKey(group, "DELETE")
	const allow = "OPTIONS, DELETE, GET, HEAD"
	send(t, s, "PUT /v1/k/1", "").fails(405).has("Allow", allow)
	send(t, s, "OPTIONS /v1/k/1", "").is(204, "").has("Allow", allow)
	send(t, s, "GET /v1/k/1", "", "Authorization", "Bearer bad").fails(401).has("Content-Type", typeCBOR)
	get(t, s, "/v1/k/1", "Authorization", "Bearer good").is(200, `"1"`)
	if routes := s.API.Registry().All(); len(routes) != 2 || routes[0].Path != "/v1/k/{id}" {
		t.Errorf("the registry has %v", routes)
	}
}

func TestHandlersReadWhatMiddlewareStored(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(keyAuth())
	framework.Handle(s.API, "GET /tenant", func(ctx context.Context, _ none) (string, error) {
		tenant, _ := framework.Stored[string](ctx, "tenant")
		return tenant, nil
	})
	get(t, s, "/tenant", "Authorization", "Bearer good").is(200, `"good"`)
	get(t, s, "/tenant").fails(missingKeyStatus(), "missing key")
}

func TestCORS(t *testing.T) {
	global, grouped := servertest.New(t), servertest.New(t, servertest.With(servertest.CORS()))
	global.Echo.Use(servertest.CORS())
	for _, s := range []*service{global, grouped} {
		echoBody[item](s, "/echo")
		send(t, s, "OPTIONS /echo", "", "Origin", "https://example.com", "Access-Control-Request-Method", "POST").is(204, "").
			has("Access-Control-Allow-Origin", "*").has("Access-Control-Allow-Methods", "OPTIONS, POST")
		send(t, s, "POST /echo", "", "Origin", "https://example.com").fails(400).has("Access-Control-Allow-Origin", "*").has("Vary", "Origin, Accept")
	}
}

func TestErrorsOfEchosMiddlewareAreNegotiated(t *testing.T) {
	s := servertest.New(t)
	s.Echo.Use(servertest.Recover(), servertest.Decompress())
	constant(s.API, "GET /limited", 1, nil, servertest.With(servertest.OneRequest()))
	constant(s.API, "GET /panic", 1, nil, servertest.With(servertest.Around(func(servertest.Context, func() error) error { panic("out of cheese") })))
	echoBody[string](s, "/echo")
	echoBody[string](s, "/small", servertest.With(servertest.BodyLimit(10)))

	get(t, s, "/limited").is(200, "1")
	send(t, s, "GET /limited", "").fails(429).has("Content-Type", typeCBOR)
	get(t, s, "/panic").is(500, internalError)
	read(t, s.Open(t, "POST", "/small", chunked(text(20)), "Content-Type", typeJSON)).fails(413)
	compressed := []string{"Content-Type", typeJSON, "Content-Encoding", "gzip", "Accept", typeJSON}
	send(t, s, "POST /echo", gzipped(`"a"`), compressed...).is(200, `"a"`)
	send(t, s, "POST /echo", "not gzip at all", compressed...).fails(400, "gzip")
}

func TestRequestLoggerSeesStatusAndCause(t *testing.T) {
	s := servertest.New(t)
	logged := make(chan servertest.Logged, 1)
	s.Echo.Use(servertest.RequestLogger(logged, true))
	cause := errors.New("swordfish")
	constant(s.API, "GET /k/{id}", 0, cause)
	get(t, s, "/k/1").is(500, internalError)
	if values := <-logged; values.Status != 500 || !errors.Is(values.Error, cause) || values.RoutePath != "/k/:id" {
		t.Errorf("the logger saw %+v", values)
	}
}

type refuseSeven struct{}

func (refuseSeven) Validate(value any) error {
	if value.(*item).N == 7 {
		return errors.New("seven is taken")
	}
	return nil
}

func TestEchosValidator(t *testing.T) {
	s := servertest.New(t)
	s.Echo.SetValidator(refuseSeven{})
	echoBody[item](s, "/one")
	echoBody[[]item](s, "/many")
	echoBody[int](s, "/number")
	post(t, s, "/one", `{"n":7}`).fails(422, "seven is taken")
	post(t, s, "/many", `[{"n":1},{"n":7}]`).fails(422, "item [1]", "seven is taken")
	post(t, s, "/number", "7").is(200, "7")
}

func TestRoutesAddedStraightToEchoAreLeftAlone(t *testing.T) {
	build := func() *servertest.Echo {
		e := servertest.NewEcho()
		e.SetErrorHandler(func(c servertest.Context, err error) { _ = c.String(599, "mine: "+err.Error()) })
		show := func(c servertest.Context) error {
			return c.String(200, c.Request().URL.EscapedPath()+" "+c.Param("id"))
		}
		e.Add("GET", "/old/:id", show)
		e.Add("GET", "/$old", show)
		e.Add("GET", "/fail", func(servertest.Context) error {
			return servertest.ByVersion[error](echo.ErrNotFound, echo5.ErrNotFound)
		})
		e.Add("POST", "/k/:id", func(servertest.Context) error { return servertest.HTTPError(409) })
		e.Add("HEAD", "/k/:id", func(c servertest.Context) error { return c.NoContent(http.StatusTeapot) })
		e.Add("OPTIONS", "/k/:id", show)
		e.Add("GET", "/*", show)
		return e
	}
	before, after := servertest.New(t), servertest.On(t, build())
	before.Config.Handler = build()
	addKey(after.API, "GET /k/{id}")
	get(t, after, "/k/1").is(200, `"1"`)
	for _, line := range []string{"GET /old/a%2Fb", "GET /old/1/2", "GET /%24old", "GET /fail", "PUT /fail", "OPTIONS /fail", "POST /k/1", "HEAD /k/1", "OPTIONS /k/1"} {
		want := send(t, before, line, "")
		send(t, after, line, "").is(want.status, want.body).has("Vary", "").has("Allow", strings.Join(want.header["Allow"], ", "))
	}
}

func TestTwoAPIsShareAnEcho(t *testing.T) {
	s := servertest.New(t)
	second := s.Echo.NewAPI(framework.WithDefaultResponseType(typeJSON))
	constant(s.API, "GET /first", 1, nil, servertest.With(keyAuth()))
	constant(second, "GET /second", 1, nil, servertest.With(keyAuth()))
	send(t, s, "GET /first", "").fails(missingKeyStatus()).has("Content-Type", typeCBOR)
	send(t, s, "GET /second", "").fails(missingKeyStatus()).has("Content-Type", typeJSON)
	send(t, s, "PUT /first", "").fails(405)
}

func TestValidateTagsWithNoValidatorAreLoggedOnce(t *testing.T) {
	s := servertest.New(t)
	echoBody[[]struct {
		Name string `json:"name" validate:"required"`
	}](s, "/echo")
	post(t, s, "/echo", "[]").is(200, "[]")
	post(t, s, "/echo", "[]").is(200, "[]")
	if log := s.Log.String(); strings.Count(log, "Echo has no Validator") != 1 {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestAGoroutineThatOutlivesItsRequestReadsNoOtherStore(t *testing.T) {
	s := servertest.New(t, servertest.With(servertest.Around(func(c servertest.Context, next func() error) error {
		c.Set("path", c.Request().URL.Path)
		return next()
	})))
	var readers sync.WaitGroup
	defer readers.Wait()
	framework.Handle(s.API, "GET /{n}", func(ctx context.Context, _ none) (none, error) {
		readers.Go(func() {
			for path, ok := framework.Stored[string](ctx, "path"); ok; path, ok = framework.Stored[string](ctx, "path") {
				if want := framework.Request(ctx).URL.Path; path != want {
					t.Errorf("%s read the store of %s", want, path)
				}
				runtime.Gosched()
			}
		})
		return none{}, nil
	})
	for n := range 50 {
		get(t, s, "/"+strconv.Itoa(n)).is(204, "")
	}
}
