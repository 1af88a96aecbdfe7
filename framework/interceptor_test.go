package framework_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

type (
	nextFunc = func(context.Context) (any, error)
	trailKey struct{}
)

// afterwards returns an interceptor that lets change replace what next returned.
func afterwards(change func(result any, err error) (any, error)) framework.Option {
	return framework.WithInterceptor(func(ctx context.Context, _ any, next nextFunc) (any, error) { return change(next(ctx)) })
}

func instead(result any, err error) framework.Option {
	return framework.WithInterceptor(func(context.Context, any, nextFunc) (any, error) { return result, err })
}

func TestInterceptorsAddUpOutermostFirst(t *testing.T) {
	seen := make(chan string, 8)
	named := func(name string) framework.Option {
		return framework.WithInterceptor(func(ctx context.Context, in any, next nextFunc) (any, error) {
			trail, _ := ctx.Value(trailKey{}).(string)
			result, err := next(context.WithValue(ctx, trailKey{}, trail+name))
			caller, _ := framework.Caller[clerk](ctx)
			seen <- fmt.Sprintf("%s %s %v %+v %v %v", name, framework.Route(ctx).Name, caller.scopes, in, result, err)
			return result, err
		})
	}
	s := servertest.New(t, named("a"), clerksAs(func(c clerk) clerk { return c }))
	group := s.API.Group("", named("b"))
	trail := func(ctx context.Context, _ struct{ Body item }) (string, error) {
		return ctx.Value(trailKey{}).(string), nil
	}
	framework.Handle(group, "POST /", trail, named("c"))
	framework.Handle(group, "POST /sibling", trail, named("d"))

	post(t, s, "/", `{"n":-1}`).fails(422)
	send(t, s, "POST /", `{"n":1}`, "Content-Type", typeJSON, "Accept", typeJSON, "X-Scopes", "read").is(200, `"abc"`)
	for _, name := range []string{"c", "b", "a"} {
		if got, want := <-seen, name+" POST / [read] {Body:{N:1}} abc <nil>"; got != want {
			t.Errorf("saw %q, want %q", got, want)
		}
	}
	post(t, s, "/sibling", "{}").is(200, `"abd"`)
}

func TestAnInterceptorDecidesTheAnswer(t *testing.T) {
	s := servertest.New(t)
	errPlain := errors.New("plain")
	constant(s.API, "GET /replaced", item{1}, nil, afterwards(func(result any, _ error) (any, error) { return item{result.(item).N + 1}, nil }))
	constant(s.API, "GET /mapped", item{}, errPlain, afterwards(func(_ any, err error) (any, error) { return nil, apierror.Conflict("%v", err) }))
	constant(s.API, "GET /cached", item{}, errPlain, instead(item{3}, nil))
	constant(s.API, "GET /typed", traced{}, nil, instead(traced{TraceID: "t"}, nil))
	constant(s.API, "GET /forgiven", none{}, errPlain, afterwards(func(any, error) (any, error) { return nil, nil }))
	constant(s.API, "GET /nothing", item{}, nil, instead(nil, nil))
	constant(s.API, "GET /wrong", item{}, nil, instead("text", nil))
	var attempts atomic.Int32
	framework.Handle(s.API, "GET /retried", func(context.Context, none) (int32, error) {
		if attempts.Add(1) == 1 {
			return 0, errPlain
		}
		return attempts.Load(), nil
	}, framework.WithInterceptor(func(ctx context.Context, _ any, next nextFunc) (any, error) {
		_, _ = next(ctx)
		return next(ctx)
	}))

	get(t, s, "/replaced").is(200, `{"n":2}`)
	get(t, s, "/mapped").fails(409, "plain")
	get(t, s, "/cached").is(200, `{"n":3}`)
	get(t, s, "/typed").is(204, "").has("X-Trace", "t")
	get(t, s, "/forgiven").is(204, "")
	get(t, s, "/retried").is(200, "2")
	get(t, s, "/nothing").fails(500)
	get(t, s, "/wrong").fails(500)
	if !strings.Contains(s.Log.String(), "a result of type string, and the route's is framework_test.item") {
		t.Errorf("the log lacks the cause: %s", s.Log)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestNextLastsAsLongAsAStream(t *testing.T) {
	ends := make(chan error, 1)
	s := servertest.New(t, framework.WithInterceptor(func(ctx context.Context, _ any, next nextFunc) (any, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		result, err := next(ctx)
		ends <- err
		return result, nil // What the client was told holds all the same.
	}))
	errBroken := errors.New("broken")
	produce(s, "/whole", counting(2, nil))
	produce(s, "/failing", counting(1, errBroken))
	framework.Handle(s.API, "GET /file", func(ctx context.Context, _ none) (io.Reader, error) {
		text := strings.NewReader("whole")
		return iotest.OneByteReader(readerFunc(func(p []byte) (int, error) {
			if ctx.Err() != nil {
				return 0, ctx.Err()
			}
			return text.Read(p)
		})), nil
	})

	send(t, s, "GET /whole", "", "Accept", typeNDJSON).is(200, "{\"n\":0}\n{\"n\":1}\n")
	if err := servertest.Await(t, ends, "the end"); err != nil {
		t.Errorf("a whole stream ended in %v", err)
	}
	send(t, s, "GET /file", "").is(200, "whole")
	if err := servertest.Await(t, ends, "the end"); err != nil {
		t.Errorf("a whole file ended in %v", err)
	}
	send(t, s, "GET /failing", "", "Accept", typeNDJSON).is(200, "{\"n\":0}\n"+`{"$error":{"code":"internal","message":"internal error"}}`+"\n")
	if err := servertest.Await(t, ends, "the end"); !errors.Is(err, errBroken) {
		t.Errorf("a failed stream ended in %v", err)
	}
	get(t, s, "/failing").fails(500)
}

func TestAnInterceptorOfAStream(t *testing.T) {
	s := servertest.New(t)
	cached := iter.Seq2[item, error](func(yield func(item, error) bool) { yield(item{9}, nil) })
	produce(s, "/refused", counting(1, nil), instead(nil, apierror.Forbidden("not you")))
	produce(s, "/cached", counting(1, nil), instead(cached, nil))
	produce(s, "/mapped", counting(1, errors.New("plain")), afterwards(func(any, error) (any, error) { return nil, apierror.Conflict("mapped") }))
	produce(s, "/uncommitted", counting(1, nil), afterwards(func(any, error) (any, error) { return nil, errors.New("the commit failed") }))
	produce(s, "/twice", counting(1, nil), framework.WithInterceptor(func(ctx context.Context, _ any, next nextFunc) (any, error) {
		result, err := next(ctx)
		if _, again := next(ctx); again == nil {
			t.Error("a stream was sent twice")
		}
		return result, err
	}))
	get(t, s, "/refused").fails(403, "not you")
	get(t, s, "/cached").is(200, `[{"n":9}]`)
	get(t, s, "/mapped").fails(409, "mapped")
	get(t, s, "/twice").is(200, `[{"n":0}]`)

	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, s.Address()+"/uncommitted", nil)
	request.Header.Set("Accept", typeNDJSON)
	response, err := s.Client().Do(request)
	if err == nil {
		defer response.Body.Close()
		_, err = io.ReadAll(response.Body)
	}
	if err == nil {
		t.Error("a stream whose interceptor failed ended well")
	}
}

func TestAnInterceptorMayLeaveNextRunning(t *testing.T) {
	started := make(chan none)
	ended := make(chan none)
	s := servertest.New(t, framework.WithInterceptor(func(ctx context.Context, _ any, next nextFunc) (any, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		go func() {
			_, _ = next(ctx)
			ended <- none{}
		}()
		<-started
		return nil, apierror.Unavailable("gave up")
	}))
	wait := func(ctx context.Context) {
		started <- none{}
		<-ctx.Done()
	}
	framework.Handle(s.API, "GET /value", func(ctx context.Context, _ none) ([]int, error) {
		wait(ctx)
		return slices.Repeat([]int{1}, 9), nil
	})
	produce(s, "/stream", func(ctx context.Context, _ func(item, error) bool) { wait(ctx) })
	for _, path := range []string{"/value", "/stream"} {
		get(t, s, path).fails(503, "gave up")
		servertest.Await(t, ended, "next to return")
	}
}

func TestAPlainHandlerHasInterceptorsAndATimeout(t *testing.T) {
	seen := make(chan string, 1)
	s := servertest.New(t, framework.WithTimeout(shortTimeout), framework.WithInterceptor(func(ctx context.Context, in any, next nextFunc) (any, error) {
		result, err := next(context.WithValue(ctx, trailKey{}, "passed on"))
		seen <- fmt.Sprint(in, result, err)
		return result, err
	}))
	servertest.Add(s.API, posting("/typed"), func(c servertest.Context) error {
		return servertest.Respond(c, http.StatusAccepted, traced{TraceID: c.Request().Context().Value(trailKey{}).(string)})
	})
	servertest.Add(s.API, posting("/slow"), func(c servertest.Context) error {
		<-c.Request().Context().Done()
		return c.Request().Context().Err()
	})
	servertest.Add(s.API, posting("/refused"), bindAndRespond[item], instead(nil, apierror.Forbidden("not you")))
	for _, c := range []struct {
		path, seen string
		status     int
	}{{"/typed", "<nil> <nil> <nil>", 202}, {"/slow", "<nil> <nil> context deadline exceeded", 504}, {"/refused", "<nil> <nil> FORBIDDEN: not you", 403}} {
		got := post(t, s, c.path, "")
		if saw := servertest.Await(t, seen, "the interceptor"); got.status != c.status || saw != c.seen {
			t.Errorf("%s: got %d, and the interceptor saw %s", c.path, got.status, saw)
		}
	}
}
