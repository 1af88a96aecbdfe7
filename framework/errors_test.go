package framework_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

const internalError = `{"code":"INTERNAL_ERROR","message":"internal error","details":null}`

func TestErrorsTakeTheSelectedType(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /post", item{}, fmt.Errorf("wrapped: %w", apierror.NotFound("Post not found")))
	get(t, s, "/post").is(404, `{"code":"NOT_FOUND","message":"Post not found","details":null}`)
	send(t, s, "GET /post", "").has("Content-Type", typeCBOR).
		is(404, unhex("a3 64636f6465 694e4f545f464f554e44 676d657373616765 6e506f7374206e6f7420666f756e64 6764657461696c73 f6"))
}

func TestErrorsWithNoRouteAreJSONUnlessCBORIsNamedAndPreferred(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /json", 1, nil, framework.WithResponseTypes(typeJSON))
	for accept, want := range map[string]string{
		"": typeJSON, "*/*": typeJSON, "text/html": typeJSON, "application/json;q=0, */*": typeJSON,
		"application/json, application/cbor": typeJSON, "application/cbor;q=0.5, */*": typeJSON,
		typeCBOR: typeCBOR, "application/cbor, application/json": typeCBOR,
	} {
		send(t, s, "GET /missing", "", "Accept", accept).fails(404, "/missing").has("Content-Type", want)
		send(t, s, "PUT /json", "", "Accept", accept).fails(405, "PUT", "GET").has("Content-Type", want)
	}
	send(t, s, "GET /json", "", "Accept", typeCBOR).fails(406).has("Content-Type", typeCBOR)
}

func TestCodes(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /{status}", func(_ context.Context, in struct {
		Status int `path:"status"`
	}) (none, error) {
		return none{}, &apierror.Error{Status: in.Status, Message: "no"}
	})
	for status, want := range map[int]string{
		400: "BAD_REQUEST", 401: "UNAUTHORIZED", 403: "FORBIDDEN", 404: "NOT_FOUND", 405: "METHOD_NOT_ALLOWED", 406: "NOT_ACCEPTABLE",
		409: "CONFLICT", 412: "PRECONDITION_FAILED", 413: "PAYLOAD_TOO_LARGE", 415: "UNSUPPORTED_MEDIA_TYPE", 422: "VALIDATION_ERROR",
		429: "TOO_MANY_REQUESTS", 500: "INTERNAL_ERROR", 503: "UNAVAILABLE",
	} {
		if got := get(t, s, fmt.Sprint("/", status)).fails(status).failure().Code; got != want {
			t.Errorf("%d has the code %s, want %s", status, got, want)
		}
	}
	get(t, s, "/200").is(500, internalError)
}

func TestCausesGoToTheLogAndNotToTheClient(t *testing.T) {
	s := servertest.New(t)
	var nilError *apierror.Error
	constant(s.API, "GET /plain/{x}", 0, errors.New("the password is swordfish"))
	constant(s.API, "GET /nan", math.NaN(), nil)
	constant(s.API, "GET /nil", 0, nilError)
	framework.Handle(s.API, "GET /panic", func(ctx context.Context, _ none) (int, error) {
		framework.ResponseHeader(ctx).Set("ETag", `"1"`)
		framework.ResponseHeader(ctx).Set("Cache-Control", "max-age=60")
		panic("out of cheese")
	})
	for path, cause := range map[string]string{"/plain/a%0Alevel=INFO": "swordfish", "/nan": "NaN", "/nil": "nil", "/panic": "out of cheese"} {
		get(t, s, path).is(500, internalError).has("ETag", "").has("Cache-Control", "")
		if !strings.Contains(s.Log.String(), cause) {
			t.Errorf("the log lacks %q:\n%s", cause, s.Log)
		}
	}
	if lines := strings.Count(s.Log.String(), "\n"); lines != 4 {
		t.Errorf("4 failures took %d lines:\n%s", lines, s.Log)
	}
}

func TestDetailsStopAtTwenty(t *testing.T) {
	s := servertest.New(t)
	echoBody[[]item](s, "/items")
	details := post(t, s, "/items", `[{"n":0}`+strings.Repeat(`,{"n":-1}`, 50)+`]`).fails(422, "[1].n").failure().Details
	if len(details) != 20 || details[19].Field != "[20].n" {
		t.Errorf("got %d details: %v", len(details), details)
	}
}

func TestErrorMappersRunInnerFirst(t *testing.T) {
	mapTo := func(target error, status int) framework.Option {
		return framework.WithErrorMapper(func(err error) error {
			if errors.Is(err, target) {
				return apierror.New(status, "mapped")
			}
			return err
		})
	}
	s := servertest.New(t, mapTo(fs.ErrNotExist, 404), mapTo(fs.ErrExist, 409))
	group := s.API.Group("/inner", mapTo(fs.ErrNotExist, 410))
	constant(s.API, "GET /a", 0, fs.ErrNotExist)
	constant(group, "GET /a", 0, fs.ErrNotExist)
	constant(group, "GET /b", 0, fs.ErrExist)
	constant(group, "GET /c", 0, fs.ErrClosed)
	for path, status := range map[string]int{"/a": 404, "/inner/a": 410, "/inner/b": 409, "/inner/c": 500} {
		get(t, s, path).fails(status)
	}
}

type operator struct{ name string }

func authenticate(_ context.Context, r *http.Request) (operator, bool, error) {
	switch token := r.Header.Get("Authorization"); token {
	case "":
		return operator{}, false, nil
	case "Bearer good":
		return operator{"root"}, true, nil
	default:
		return operator{}, false, errors.New("unknown token")
	}
}

func TestChecksRunInTheContractsOrder(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(authenticate), framework.WithLimits(framework.Limits{BodyBytes: 20}))
	framework.Handle(s.API, "POST /x", func(ctx context.Context, _ struct{ Body item }) (string, error) {
		caller, ok := framework.Caller[operator](ctx)
		if !ok {
			return "", apierror.Forbidden("sign in")
		}
		return caller.name, nil
	})
	try := func(accept, contentType, body, token string) reply {
		return send(t, s, "POST /x", body, "Accept", accept, "Content-Type", contentType, "Authorization", token)
	}
	large := strings.Repeat("x", 21)
	try("text/html", "text/html", large, "bad").fails(406)
	try(typeJSON, "text/html", large, "bad").fails(415)
	try(typeJSON, typeJSON, large, "bad").fails(413)
	try(typeJSON, typeJSON, "x", "bad").fails(401, "credentials").has("WWW-Authenticate", "Bearer")
	try(typeJSON, typeJSON, "x", "").fails(400)
	try(typeJSON, typeJSON, `{"n":-1}`, "").fails(422)
	try(typeJSON, typeJSON, `{"n":1}`, "").fails(403)
	try(typeJSON, typeJSON, `{"n":1}`, "Bearer good").is(200, `"root"`)
}

func TestAnErrorDropsTheHandlersCodingAndKeepsThatOfMiddleware(t *testing.T) {
	s := servertest.New(t)
	fail := func(ctx context.Context, _ none) (int, error) {
		framework.ResponseHeader(ctx).Set("Content-Encoding", "br")
		return 0, apierror.NotFound("no such file")
	}
	framework.Handle(s.API, "GET /own", fail)
	framework.Handle(s.API, "GET /outer", fail, servertest.With(servertest.Around(func(c servertest.Context, next func() error) error {
		servertest.Writer(c).Header().Set("Content-Encoding", "br")
		return next()
	})))
	get(t, s, "/own").fails(404).has("Content-Encoding", "")
	get(t, s, "/outer").fails(404).has("Content-Encoding", "br")
}

func TestAContextThatIsKeptNeverShowsAnotherRequest(t *testing.T) {
	s, kept := servertest.New(t, framework.WithAuthenticator(authenticate)), make(chan context.Context, 1)
	framework.Handle(s.API, "GET /{step}", func(ctx context.Context, _ none) (string, error) {
		if framework.Request(ctx).URL.Path == "/first" {
			kept <- context.WithoutCancel(ctx)
			return "", nil
		}
		old := <-kept
		kept <- old
		framework.ResponseHeader(old).Set("X-Late", "1")
		framework.SetStatus(old, http.StatusAccepted)
		caller, _ := framework.Caller[operator](old)
		return caller.name + " " + framework.Request(old).URL.Path, nil
	})
	get(t, s, "/first", "Authorization", "Bearer good")
	for range 10 {
		get(t, s, "/later").is(200, `"root /first"`).has("X-Late", "")
	}
}

func TestACallerCanBeAPointerAndAMessageCanWrap(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(func(context.Context, *http.Request) (*operator, bool, error) {
		return &operator{"root"}, true, nil
	}))
	framework.Handle(s.API, "GET /me", func(ctx context.Context, _ none) (none, error) {
		caller, _ := framework.Caller[operator](ctx)
		return none{}, apierror.NotFound("%s: %w", caller.name, fs.ErrNotExist)
	})
	get(t, s, "/me").fails(404, "root: file does not exist")
}
