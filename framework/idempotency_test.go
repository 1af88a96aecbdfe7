package framework_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/internal/servertest"
)

const (
	keyHeader      = "Idempotency-Key"
	replayedHeader = "Idempotency-Replayed"
)

func withKeys(t *testing.T, options ...framework.Option) *service {
	return servertest.New(t, append(options, framework.WithIdempotency(idempotency.InMemory()))...)
}

// keyed sends JSON with a key, and asks for JSON.
func keyed(t *testing.T, s *service, line, key, body string, header ...string) reply {
	t.Helper()
	return send(t, s, line, body, append(header, keyHeader, key, "Content-Type", typeJSON, "Accept", typeJSON)...)
}

// countRuns adds a route that answers with the number of its runs, unless during fails.
func countRuns(s *service, pattern string, during func(ctx context.Context, run int32) error, options ...framework.Option) *atomic.Int32 {
	var runs atomic.Int32
	framework.Handle(s.API, pattern, func(ctx context.Context, _ struct{ Body *item }) (int32, error) {
		run := runs.Add(1)
		if during == nil {
			return run, nil
		}
		return run, during(ctx, run)
	}, options...)
	return &runs
}

func (r reply) isFirst(status int, body string) reply {
	r.Helper()
	return r.is(status, body).has(replayedHeader, "")
}

func (r reply) isReplay(status int, body string) reply {
	r.Helper()
	return r.is(status, body).has(replayedHeader, "true")
}

func (r reply) hasCode(status int, code string) reply {
	r.Helper()
	if got := r.failure().Code; r.status != status || got != code {
		r.Errorf("got %d %s, want %d %s", r.status, got, status, code)
	}
	return r
}

func TestAKeyedRequestGetsTheFirstAnswer(t *testing.T) {
	s := withKeys(t)
	methods := []string{"POST", "PUT", "PATCH", "DELETE"}
	for _, method := range methods {
		countRuns(s, method+" /orders", func(ctx context.Context, run int32) error {
			framework.SetStatus(ctx, http.StatusCreated)
			framework.ResponseHeader(ctx).Set("Location", fmt.Sprint("/orders/", run))
			framework.ResponseHeader(ctx)["X-Name"] = []string{"Andr\xe9", "Zoë"}
			return nil
		})
	}
	for _, method := range methods {
		line := method + " /orders?a=1"
		keyed(t, s, line, method, `{"n":1}`).isFirst(201, "1")
		for range 2 {
			keyed(t, s, line, method, `{"n":1}`).isReplay(201, "1").has("Location", "/orders/1").has("X-Name", "Andr\xe9, Zoë").
				has("Content-Type", typeJSON).has("Vary", "Accept").has("X-Content-Type-Options", "nosniff")
		}
		keyed(t, s, line, method+"2", `{"n":1}`).isFirst(201, "2")
		send(t, s, line, "", "Accept", typeJSON).isFirst(201, "3")
	}
}

func TestAKeyIsIgnoredWhereItIsNotTaken(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /off", nil, framework.WithIdempotency(nil))
	var reads atomic.Int32
	framework.Handle(s.API, "GET /read", func(context.Context, none) (int32, error) { return reads.Add(1), nil })
	for _, want := range []string{"1", "2"} {
		keyed(t, s, "POST /off", "", "").isFirst(200, want)
		get(t, s, "/read", keyHeader, "k").isFirst(200, want)
	}
}

func TestAKeyWithAnotherRequestIs422(t *testing.T) {
	s := withKeys(t)
	type twoParts struct {
		A    string `path:"a"`
		B    string `path:"b"`
		Body item
	}
	for _, method := range []string{"POST", "PUT"} {
		framework.Handle(s.API, method+" /{a}/{b}", func(context.Context, twoParts) (int, error) { return 1, nil })
	}
	keyed(t, s, "POST /a%2Fb/c?q=1", "k", `{"n":1}`).isFirst(200, "1")
	for line, body := range map[string]string{
		"PUT /a%2Fb/c?q=1":  `{"n":1}`,
		"POST /a%2Fb/d?q=1": `{"n":1}`,
		"POST /a/b%2Fc?q=1": `{"n":1}`,
		"POST /a%2Fb/c?q=2": `{"n":1}`,
		"POST /a%2Fb/c":     `{"n":1}`,
		"POST /a%2Fb/c?q=1": `{"n":2}`,
		"POST /a%2fb/c?q=1": `not even JSON`,
	} {
		keyed(t, s, line, "k", body).hasCode(422, "IDEMPOTENCY_KEY_REUSED").has("Retry-After", "")
	}
	keyed(t, s, "POST /%61%2fb/c?q=1", "k", `{"n":1}`).isReplay(200, "1")
}

func TestOfConcurrentRequestsWithOneKeyOneRuns(t *testing.T) {
	const requests = 20
	s := withKeys(t)
	finish := make(chan struct{})
	runs := countRuns(s, "POST /pay", func(context.Context, int32) error { <-finish; return nil })
	replies := make(chan reply)
	var all sync.WaitGroup
	for range requests {
		all.Go(func() { replies <- keyed(t, s, "POST /pay", "k", "") })
	}
	for range requests - 1 {
		servertest.Await(t, replies, "a 409").hasCode(409, "IDEMPOTENCY_KEY_IN_USE").has("Retry-After", "1")
	}
	keyed(t, s, "POST /pay", "k", `{"n":2}`).fails(422)
	close(finish)
	servertest.Await(t, replies, "the answer").isFirst(200, "1")
	all.Wait()
	keyed(t, s, "POST /pay", "k", "").isReplay(200, "1")
	if runs.Load() != 1 {
		t.Errorf("the handler ran %d times", runs.Load())
	}
}

func TestWhichFailuresFreeAKey(t *testing.T) {
	returning := func(err error) func(context.Context) error { return func(context.Context) error { return err } }
	for name, test := range map[string]struct {
		fail   func(context.Context) error
		status int
		isKept bool
	}{
		"an unknown error": {fail: returning(errors.New("no luck")), status: 500},
		"a panic":          {fail: func(context.Context) error { panic("no luck") }, status: 500},
		"a 503":            {fail: returning(apierror.Unavailable("later")), status: 503},
		"a status of 502":  {fail: func(ctx context.Context) error { framework.SetStatus(ctx, 502); return nil }, status: 502},
		"a 429":            {fail: returning(apierror.New(429, "later")), status: 429},
		"a 403":            {fail: returning(apierror.Forbidden("not you")), status: 403},
		"a 412":            {fail: returning(apierror.PreconditionFailed("old")), status: 412},
		"a 402":            {fail: returning(apierror.New(402, "declined")), status: 402, isKept: true},
		"a 409":            {fail: returning(apierror.Conflict("taken")), status: 409, isKept: true},
		"a 422":            {fail: returning(apierror.Invalid()), status: 422, isKept: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := withKeys(t)
			countRuns(s, "POST /pay", func(ctx context.Context, run int32) error {
				if run == 1 {
					return test.fail(ctx)
				}
				return nil
			})
			first := keyed(t, s, "POST /pay", "k", "").has("Retry-After", "")
			first.isFirst(test.status, first.body)
			if again := keyed(t, s, "POST /pay", "k", ""); test.isKept {
				again.isReplay(test.status, first.body)
			} else {
				again.isFirst(200, "2")
			}
		})
	}
}

func TestAConflictThatAsksForARetryFreesAKey(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", func(ctx context.Context, run int32) error {
		if run > 1 {
			return nil
		}
		framework.ResponseHeader(ctx).Set("Retry-After", "0")
		return apierror.Conflict("the order is locked")
	})
	c := clientOf(t, s, client.WithRetry(2), client.WithIdempotencyKeys())
	if run, err := client.Call[int](t.Context(), c, "POST /pay", none{}); run != 2 || err != nil {
		t.Errorf("got run %d and %v, want the second run", run, err)
	}
}

func TestAnErrorBeforeTheHandlerFreesAKey(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", nil)
	keyed(t, s, "POST /pay", "k", `{"n":`).fails(400)
	keyed(t, s, "POST /pay", "k", `{"n":-1}`).fails(422, "negative")
	keyed(t, s, "POST /pay", "k", `{"n":1}`).isFirst(200, "1")
}

func TestTheFormsOfAKey(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", nil)
	longest := strings.Repeat("k", 255)
	for i, same := range [][2]string{{`abc`, `"abc"`}, {`"a \"b\" \\"`, `a "b" \`}, {longest, `"` + longest + `"`}, {`ABC`, `ABC`}} {
		keyed(t, s, "POST /pay", same[0], "").isFirst(200, fmt.Sprint(i+1))
		keyed(t, s, "POST /pay", same[1], "").isReplay(200, fmt.Sprint(i+1))
	}
	for key, message := range map[string]string{
		``: "empty", `""`: "empty", longest + "k": "at most 255", `"` + longest + `k"`: "at most 255", `"` + longest + longest + `k"`: "at most 255",
		`"`: "quote", `"a`: "quote", `"a"b"`: "quote", `"a\n"`: "quote", "é": "ASCII", "a\tb": "ASCII",
	} {
		keyed(t, s, "POST /pay", key, "").fails(400, "Idempotency-Key", message)
	}
	keyed(t, s, "POST /pay", "a", "", keyHeader, "b").fails(400, "only one")
}

func TestASequenceTakesNoKeyButAnArrayDoes(t *testing.T) {
	s := withKeys(t)
	var runs atomic.Int32
	framework.HandleSeq(s.API, "POST /copy", func(_ context.Context, in struct{ Body iter.Seq2[item, error] }) (iter.Seq2[item, error], error) {
		runs.Add(1)
		return in.Body, nil
	})
	send(t, s, "POST /copy", `{"n":1}`, keyHeader, "k", "Content-Type", typeNDJSON, "Accept", typeJSON).fails(400, "request that is a sequence")
	stream := send(t, s, "POST /copy", `[{"n":1}]`, keyHeader, "k", "Content-Type", typeJSON, "Accept", typeNDJSON)
	if stream.status != 400 || !strings.Contains(stream.body, "response that is a sequence") {
		t.Errorf("got %d %s", stream.status, stream.body)
	}
	keyed(t, s, "POST /copy", "k", `[{"n":1}]`).isFirst(200, `[{"n":1}]`)
	keyed(t, s, "POST /copy", "k", `[{"n":1}]`).isReplay(200, `[{"n":1}]`)
	if runs.Load() != 1 {
		t.Errorf("the handler ran %d times", runs.Load())
	}
}

func TestAReplayKeepsItsTypeWhateverItsAccept(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", nil)
	keyed(t, s, "POST /pay", "k", "").isFirst(200, "1")
	send(t, s, "POST /pay", "", keyHeader, "k", "Accept", typeCBOR).isReplay(200, "1").has("Content-Type", typeJSON)
}

func TestAReplayHasTheHandlersHeadersAndFreshOnesOfMiddleware(t *testing.T) {
	s := withKeys(t)
	var requests atomic.Int32
	s.Echo.Use(servertest.Gzip(1), servertest.Around(func(c servertest.Context, next func() error) error {
		header := servertest.Writer(c).Header()
		number := requests.Add(1)
		header.Set("X-Request-Id", fmt.Sprint(number))
		header.Add("Set-Cookie", fmt.Sprint("visit=", number))
		header.Set("X-Replaced", "by middleware")
		header.Set("X-Deleted", "by middleware")
		return next()
	}))
	countRuns(s, "POST /login", func(ctx context.Context, _ int32) error {
		header := framework.ResponseHeader(ctx)
		header.Add("Set-Cookie", "session=a")
		header.Set("X-Replaced", "by the handler")
		header.Del("X-Deleted")
		return nil
	})
	keyed(t, s, "POST /login", "k", "").isFirst(200, "1").has("Set-Cookie", "visit=1, session=a")
	keyed(t, s, "POST /login", "k", "").isReplay(200, "1").has("Set-Cookie", "visit=2, session=a").
		has("X-Request-Id", "2").has("X-Replaced", "by the handler").has("X-Deleted", "").has("Vary", "Accept-Encoding, Accept")
	keyed(t, s, "POST /login", "k", "", "Accept-Encoding", "identity").isReplay(200, "1").has("Content-Encoding", "")
}

func TestAKeyedHandlerOutlivesItsClient(t *testing.T) {
	s := withKeys(t)
	started := make(chan struct{})
	s.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		c.Set("left", c.Request().Context().Done())
		return next()
	}))
	ended := make(chan (<-chan struct{}), 1)
	framework.Handle(s.API, "POST /pay", func(ctx context.Context, _ none) (io.Reader, error) {
		close(started)
		left, _ := framework.Stored[<-chan struct{}](ctx, "left")
		<-left
		time.Sleep(20 * time.Millisecond) // for a cancellation to arrive
		ended <- ctx.Done()
		return strings.NewReader("paid"), ctx.Err()
	}, framework.WithResponseTypes("text/plain"))

	c := dial(t, s, "POST /pay HTTP/1.1\r\nHost: test\r\nIdempotency-Key: k\r\n\r\n")
	servertest.Await(t, started, "the handler")
	c.Close()
	servertest.Await(t, servertest.Await(t, ended, "the handler's end"), "the end of its context")
	send(t, s, "POST /pay", "", keyHeader, "k").isReplay(200, "paid")
}

func TestAKeyedHandlerKeepsTheDeadlineOfMiddleware(t *testing.T) {
	s := withKeys(t)
	s.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		ctx, cancel := context.WithTimeout(c.Request().Context(), 20*time.Millisecond)
		defer cancel()
		c.SetRequest(c.Request().WithContext(ctx))
		return next()
	}))
	countRuns(s, "POST /pay", func(ctx context.Context, run int32) error {
		if run > 1 {
			return nil
		}
		<-ctx.Done()
		return ctx.Err()
	})
	keyed(t, s, "POST /pay", "k", "").fails(503, "too long")
	keyed(t, s, "POST /pay", "k", "").isFirst(200, "2")
}

func TestTheKeptAnswerIsTheOneThatInterceptorsGive(t *testing.T) {
	s := withKeys(t, framework.WithInterceptor(func(ctx context.Context, _ any, next func(context.Context) (any, error)) (any, error) {
		result, err := next(ctx)
		if err != nil {
			return nil, err
		}
		return result.(int32) * 10, nil
	}))
	countRuns(s, "POST /pay", func(ctx context.Context, run int32) error {
		if run == 1 {
			<-ctx.Done()
		}
		return ctx.Err()
	}, framework.WithTimeout(100*time.Millisecond))
	keyed(t, s, "POST /pay", "k", "").fails(504)
	keyed(t, s, "POST /pay", "k", "").isFirst(200, "20")
	keyed(t, s, "POST /pay", "k", "").isReplay(200, "20")
}
