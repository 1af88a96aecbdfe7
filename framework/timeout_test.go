package framework_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

const shortTimeout = 30 * time.Millisecond

// afterTimeout adds a route that answers once its context has ended.
func afterTimeout[T any](s *service, path string, answer func(context.Context) (T, error), options ...framework.Option) {
	framework.Handle(s.API, "GET "+path, func(ctx context.Context, _ none) (T, error) {
		<-ctx.Done()
		return answer(ctx)
	}, options...)
}

func TestTheErrorForATimeoutIs504(t *testing.T) {
	s := servertest.New(t, framework.WithTimeout(shortTimeout))
	cases := []struct {
		status int
		err    func(context.Context) error
	}{
		{504, context.Context.Err},
		{504, context.Cause},
		{504, func(context.Context) error { return errors.New("interrupted (9)") }},
		{504, func(ctx context.Context) error { return apierror.Unavailable("no database").WithCause(ctx.Err()) }},
		{404, func(context.Context) error { return apierror.NotFound("gone") }},
		{409, func(ctx context.Context) error { return errOutOfStock.New(shortage{}, "%w", ctx.Err()) }},
		{500, func(context.Context) error { panic("a bug") }},
	}
	for i, c := range cases {
		afterTimeout(s, fmt.Sprint("/", i), func(ctx context.Context) (int, error) { return 0, c.err(ctx) })
	}
	constant(s.API, "GET /other", 0, context.DeadlineExceeded, framework.WithTimeout(time.Hour))
	for i, c := range cases {
		get(t, s, fmt.Sprint("/", i)).fails(c.status)
	}
	get(t, s, "/0").is(504, `{"code":"GATEWAY_TIMEOUT","message":"the request took longer than the limit of 30ms","details":null}`)
	get(t, s, "/other").fails(500)
	if !strings.Contains(s.Log.String(), "interrupted (9)") {
		t.Errorf("the log lacks the handler's error: %s", s.Log)
	}
}

func TestALateResultIsSentWhole(t *testing.T) {
	s := servertest.New(t, framework.WithTimeout(shortTimeout))
	afterTimeout(s, "/value", func(context.Context) (item, error) { return item{1}, nil })
	afterTimeout(s, "/list", func(context.Context) ([]int, error) { return []int{1, 2}, nil }, framework.WithResponseTypes(typeNDJSON))
	afterTimeout(s, "/file", func(context.Context) (io.Reader, error) { return strings.NewReader("whole"), nil })
	get(t, s, "/value").is(200, `{"n":1}`)
	send(t, s, "GET /list", "").is(200, "1\n2\n")
	send(t, s, "GET /file", "").is(200, "whole")
}

func TestALateResultIsSealed(t *testing.T) {
	s := servertest.New(t, framework.WithTimeout(shortTimeout), framework.WithEnvelope(checkedSeal{check: context.Context.Err}))
	framework.Handle(s.API, "POST /", func(ctx context.Context, _ none) (int, error) {
		<-ctx.Done()
		return 1, nil
	})
	send(t, s, "POST /", "ann||", "Content-Type", typeWrapped, "Accept", typeJSON).is(200, "200|application/json|1")
}

func TestATimeoutEndsAStreamWithAnErrorItem(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		produce(s, "/", func(ctx context.Context, yield func(item, error) bool) {
			yield(item{1}, nil)
			<-ctx.Done()
		})
		send(t, s, "GET /", "", "Accept", typeNDJSON).is(200,
			`{"n":1}`+"\n"+`{"$error":{"code":"deadline_exceeded","message":"the request took longer than the limit of 30ms"}}`+"\n")
		get(t, s, "/").fails(504)
		if _, err := collectItems(client.Stream[item](t.Context(), clientOf(t, s), "GET /", none{})); apierror.CodeOf(err) != apierror.CodeGatewayTimeout {
			t.Errorf("the client got %v", err)
		}
	}, framework.WithTimeout(shortTimeout))
}

func TestATimeoutFreesAHandlerThatWaitsForItems(t *testing.T) {
	s := servertest.New(t, framework.WithTimeout(shortTimeout))
	framework.Handle(s.API, "POST /", func(_ context.Context, in struct{ Body iter.Seq2[item, error] }) (int, error) {
		items, _ := collectItems(in.Body)
		return len(items), nil
	})
	dial(t, s, head("/", typeNDJSON, "Content-Length: 100")+`{"n":1}`+"\n").reply().fails(504, "30ms")
}

func TestTheTimeStartsWithTheHandler(t *testing.T) {
	s := servertest.New(t, framework.WithTimeout(time.Hour))
	deadline := func(ctx context.Context, _ struct{ Body item }) (time.Time, error) {
		at, _ := ctx.Deadline()
		return at, nil
	}
	framework.Handle(s.API, "POST /", deadline)
	framework.Handle(s.API, "POST /unlimited", deadline, framework.WithTimeout(0))
	post(t, s, "/unlimited", "{}").is(200, `"0001-01-01T00:00:00Z"`)

	connection := dial(t, s, head("/", typeJSON, "Content-Length: 2")+"{")
	time.Sleep(shortTimeout)
	earliest := time.Now().Add(time.Hour)
	connection.say("}")
	if at, err := time.Parse(`"`+time.RFC3339+`"`, connection.reply().body); err != nil || at.Before(earliest) {
		t.Errorf("the deadline is %v, before %v: %v", at, earliest, err)
	}
	expectPanic(t, "for no limit, give 0", func(*framework.API) { framework.WithTimeout(-1) })
}

func TestSunsetIsAnnouncedOnEveryResponse(t *testing.T) {
	deprecated := time.Date(2026, 7, 1, 2, 0, 0, 0, time.FixedZone("", 7200))
	removed := deprecated.AddDate(0, 6, 0)
	s := servertest.New(t)
	old := s.API.Group("", framework.WithSunset(deprecated, removed))
	constant(old, "GET /ok", 1, nil, framework.WithDeprecation("use v2"))
	constant(old, "GET /failing", 1, apierror.NotFound("gone"))
	constant(old, "GET /open", 1, nil, framework.WithSunset(deprecated, time.Time{}))
	constant(s.API, "GET /undated", 1, nil, framework.WithSunset(time.Time{}, removed))
	constant(s.API, "GET /flag", 1, nil, framework.WithDeprecation(""))
	const sunset = "Fri, 01 Jan 2027 00:00:00 GMT"
	for _, r := range []reply{get(t, s, "/ok").has("X-Deprecation", "use v2"), get(t, s, "/failing").fails(404), send(t, s, "GET /ok", "", "Accept", "text/csv").fails(406)} {
		r.has("Deprecation", "@1782864000").has("Sunset", sunset)
	}
	get(t, s, "/open").has("Deprecation", "@1782864000").has("Sunset", "")
	get(t, s, "/undated").has("Deprecation", "true").has("Sunset", sunset)
	get(t, s, "/flag").has("Deprecation", "true").has("Sunset", "")
	expectPanic(t, "before it is deprecated", func(*framework.API) { framework.WithSunset(removed, deprecated) })
}
