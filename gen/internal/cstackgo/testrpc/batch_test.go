package testrpc

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/internal/servertest"
)

const createBob = `{"id":1,"op":"model.User.create","input":{"id":2,"name":"bob","listed":true}}`

func frames(each ...string) string { return "[" + strings.Join(each, ",") + "]" }

func whoAmIFrame(id int) string {
	return fmt.Sprintf(`{"id":%d,"op":"procedure.whoAmI","input":{}}`, id)
}

func named(name string, options ...framework.Option) framework.Option {
	return framework.When(func(route capabilities.RouteTransportDescriptor) bool { return route.Name == name }, options...)
}

func TestABatchAnswersEachFrameInOrder(t *testing.T) {
	h := serve(t).withAnn()
	got := h.call("batch", frames(
		`{"id":18446744073709551615,"op":"model.User.get","input":{"id":2}}`,
		createBob,
		createBob,
		`{"id":3,"op":"model.User.list","input":{"fields":["name"]}}`,
		`{"id":4,"op":"procedure.whoAmI","input":{},"idem":null}`,
		`{"id":5,"op":"batch","input":[]}`,
		`{"id":6,"op":"model.User.get","input":null}`,
		`{"id":7,"op":"procedure.count","input":{"to":2}}`,
	), "Idempotency-Key", "ignored").has(200)
	want := frames(
		`{"id":18446744073709551615,"error":{"code":"not_found","message":"User not found"}}`,
		`{"id":1,"output":{"id":2,"name":"bob","listed":true}}`,
		`{"id":1,"error":`+h.call("model.User.create", `{"id":2,"name":"bob","listed":true}`).has(409).body+`}`,
		`{"id":3,"output":[{"name":"ann"},{"name":"bob"}]}`,
		`{"id":4,"output":null}`,
		`{"id":5,"error":{"code":"not_found","message":"unknown RPC op `+"`batch`"+`"}}`,
		`{"id":6,"error":`+h.call("model.User.get", `null`).has(400).body+`}`,
		`{"id":7,"output":[0,1]}`)
	if got.body != want {
		t.Errorf("got  %s\nwant %s", got.body, want)
	}
	h.call("batch", `[]`).has(200, "[]")
	h.call("batch", frames(whoAmIFrame(1)), "Accept", "application/cbor", "Caller", "7").has(200, "\x81\xa2\x62id\x01\x66output\x617")
}

func TestABadBatchRunsNoFrame(t *testing.T) {
	h := serve(t)
	for _, bad := range []string{
		`{"op":"a","input":{}}`, `{"id":1,"input":{}}`, `{"id":1,"op":"a"}`, `{"id":-1,"op":"a","input":{}}`, `7`,
		`{"id":1,"op":"a","input":{},"idem":1}`, `{"id":1,"op":"a","input":{},"other":1}`, `{"id":1,"op":"a","input":{"a":1,"a":2}}`,
	} {
		h.call("batch", frames(createBob, bad)).has(400, `"code":"invalid_argument"`, "[1]")
	}
	h.call("batch", frames(createBob, `{"id":1,"op":"a","input":{]}`)).has(400, "not valid JSON")
	h.call("batch", frames(slices.Repeat([]string{createBob}, 1001)...)).has(422, "batch size 1001 exceeds maximum of 1000")
	h.call("batch", frames(createBob), "Caller", "-1").has(401, `"code":"unauthenticated"`)
	if body := h.call("model.User.list", `{}`).body; body != "[]" {
		t.Errorf("a frame ran: %s", body)
	}
	before := h.authentications.Load()
	h.call("batch", frames(slices.Repeat([]string{whoAmIFrame(1)}, 1000)...), "Caller", "7").has(200, `"output":"7"}]`)
	if count := h.authentications.Load() - before; count != 1 {
		t.Errorf("the authenticator ran %d times", count)
	}
}

func TestABatchIsNoWayAroundARoutesOptions(t *testing.T) {
	refuse := servertest.With(servertest.Around(func(servertest.Context, func() error) error { return servertest.HTTPError(http.StatusTeapot) }))
	for want, option := range map[string]framework.Option{
		`"code":"unauthenticated"`:   framework.WithCallerRequired(),
		`"code":"permission_denied"`: refuse,
		`"status":413`:               framework.WithLimits(framework.Limits{BodyBytes: 1}),
		`"message":"intercepted"`: framework.WithInterceptor(func(context.Context, any, func(context.Context) (any, error)) (any, error) {
			return nil, apierror.Conflict("intercepted")
		}),
	} {
		h := serve(t, named("procedure.whoAmI", option))
		h.procedures.onWhoAmI = func(context.Context) { t.Errorf("the procedure ran, in place of %s", want) }
		h.call("batch", frames(whoAmIFrame(1), createBob)).has(200, want, `"name":"bob"`)
	}
	h := serve(t, named("procedure.whoAmI", callersIn[Caller]("Other", new(atomic.Int32))))
	h.call("batch", frames(whoAmIFrame(1)), "Caller", "7").has(200, `"output":null`)
	h.call("batch", frames(whoAmIFrame(1)), "Caller", "7", "Other", "8").has(200, `"output":"8"`)
}

func TestEachFrameHasItsOwnTimeAndItsOwnLimit(t *testing.T) {
	var routes []string
	h := serve(t, framework.WithTimeout(time.Hour), framework.WithInterceptor(func(ctx context.Context, _ any, next func(context.Context) (any, error)) (any, error) {
		routes = append(routes, framework.Route(ctx).Name)
		return next(ctx)
	}))
	var deadlines []time.Time
	h.procedures.onWhoAmI = func(ctx context.Context) {
		deadline, _ := ctx.Deadline()
		deadlines = append(deadlines, deadline)
		if len(deadlines) == 3 {
			panic("a bug")
		}
	}
	h.call("batch", frames(`{"id":0,"op":"procedure.whoAmI","input":{"bytes":9000000}}`, whoAmIFrame(1), whoAmIFrame(2),
		`{"id":3,"op":"procedure.count","input":{"to":2000000}}`, createBob)).
		has(200, `{"id":0,"error":{"code":"invalid_argument","message":"the result is larger than the limit of 8 MiB`, `{"id":1,"output":null}`,
			`{"id":2,"error":{"code":"internal"`, `{"id":3,"error":{"code":"invalid_argument"`, `"name":"bob"`)
	if len(routes) != 5 || routes[4] != "model.User.create" || !deadlines[1].After(deadlines[0]) {
		t.Errorf("the interceptor saw %q, and the deadlines were %v", routes, deadlines)
	}
	if log := h.service.Log.String(); strings.Contains(log, "middleware hides") || !strings.Contains(log, "a bug") {
		t.Errorf("the log has %s", log)
	}
}

func TestAShutdownKeepsTheAnswersOfTheFramesThatRan(t *testing.T) {
	h := serve(t)
	h.procedures.onWhoAmI = func(ctx context.Context) {
		h.service.API.EndStreams()
		<-ctx.Done()
	}
	h.call("batch", frames(createBob, whoAmIFrame(2), whoAmIFrame(3))).
		has(200, `"name":"bob"`, `{"id":2,"output":null}`, `{"id":3,"error":{"code":"unavailable","message":"the batch was stopped, and this frame did not run"}}`)
}

func TestAFramesIdemIsAnIdempotencyKey(t *testing.T) {
	h := serve(t, framework.WithIdempotency(idempotency.InMemory()))
	const input = `{"id":2,"name":"bob","listed":true}`
	keyed := `{"id":1,"op":"model.User.create","input":` + input + `,"idem":"k"}`
	h.call("batch", frames(keyed, keyed), "Caller", "7", "Idempotency-Key", "outer").has(200, `[{"id":1,"output":`+input+`},{"id":1,"output":`+input+`}]`)
	h.call("model.User.create", input, "Caller", "7", "Idempotency-Key", "k").has(201, input).hasHeader("Idempotency-Replayed", "true")
	h.call("batch", frames(keyed), "Caller", "7", "Accept", "application/cbor").has(200, "\x66output", "\x63bob")
	h.call("batch", frames(strings.Replace(keyed, "bob", "cy", 1)), "Caller", "7", "Idempotency-Key", "outer").has(200, `"error"`, `"status":422`)
	h.call("batch", frames(strings.Replace(keyed, `"k"`, `"a\r\nb"`, 1)), "Caller", "7").has(200, "printable ASCII")
}

func TestAReplayInAnotherFormatChangesNoValue(t *testing.T) {
	h := serve(t, framework.WithIdempotency(idempotency.InMemory()))
	batch := frames(
		`{"id":1,"op":"model.Blob.create","input":{"id":[1,2],"text":"a"},"idem":"blob"}`,
		`{"id":2,"op":"model.Ping.create","input":{"id":5},"idem":"ping"}`)
	first := h.call("batch", batch, "Caller", "7", "Accept", "application/cbor").has(200, "\x42\x01\x02")
	h.call("batch", batch, "Caller", "7").has(200, `{"id":1,"error":{"code":"conflict"`, "accept CBOR", `{"id":2,"output":{"id":5}}`)
	h.call("batch", batch, "Caller", "7", "Accept", "application/cbor").has(200, first.body)
}

func TestAClientsBatchKeepsItsTypes(t *testing.T) {
	for _, mediaType := range []string{"application/cbor", "application/json"} {
		batch := serve(t).withAnn().client(client.WithRequestType(mediaType), client.WithAccept(mediaType)).NewBatch()
		id := uuid.New()
		liked := batch.UpdatePost(1, cstack.IfVersion(0), UpdatePostInput{Likes: codecs.Some[int64](5)})
		stale := batch.DeletePost(1, cstack.IfVersion(0))
		page := batch.ListPosts(PostQuery{}.Select(PostFieldLikes))
		invalid := batch.CreateUser(CreateUserInput{ID: 2})
		sum := batch.Sum(glue.Each([]decimal.Decimal{decimal.New(15, -1), decimal.New(2, 0)}))
		ids := batch.IDs(id)
		nobody := batch.WhoAmI(nil)
		tooFar := batch.Count(3, new(int64(2)))
		if _, err := liked.Result(); err == nil {
			t.Error("a call had a result before its batch was sent")
		}
		if err := batch.Send(t.Context()); err != nil {
			t.Fatal(err)
		}

		got := fmt.Sprint(must(liked.Result()).Version, *must(page.Result()).Items[0].Likes, must(sum.Result()), must(ids.Result()), must(nobody.Result()))
		if want := fmt.Sprint(1, 5, 3.5, []uuid.UUID{id, id}, nil); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if _, err := stale.Result(); apierror.CodeOf(err) != apierror.CodePreconditionFailed {
			t.Errorf("a stale delete gave %v", err)
		}
		if _, err := invalid.Result(); apierror.CodeOf(err) != apierror.CodeValidation {
			t.Errorf("a bad create gave %v", err)
		}
		_, err := tooFar.Result()
		if at, ok := errTooFar.As(err); !ok || at != 2 {
			t.Errorf("a defined error came as %v", err)
		}
		if _, err := batch.GetUser(1).Result(); err == nil || batch.Send(t.Context()) == nil {
			t.Error("a batch was used twice")
		}
	}
}

// losing loses the answer to the first request.
type losing struct{ requests atomic.Int32 }

func (l *losing) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := http.DefaultTransport.RoundTrip(request)
	if l.requests.Add(1) == 1 && err == nil {
		response.Body.Close()
		return &http.Response{StatusCode: http.StatusBadGateway, Body: http.NoBody, Header: http.Header{}, Request: request}, nil
	}
	return response, err
}

func TestARetryRepeatsNoWrite(t *testing.T) {
	h := serve(t, framework.WithIdempotency(idempotency.InMemory())).withAnn()
	lossy := func(options ...client.Option) *Client {
		return h.client(append(options, client.WithRetry(2), client.WithHeader("Caller", "1"), client.WithHTTPClient(&http.Client{Transport: new(losing)}))...)
	}
	for id, option := range map[int64]client.Option{
		2: client.WithIdempotencyKeys(),
		3: client.WithHeader("Idempotency-Key", "mine"),
		4: client.WithHeader("Idempotency-Key", strings.Repeat("k", 255)),
	} {
		batch := lossy(option).NewBatch()
		created := batch.CreateUser(CreateUserInput{ID: id, Name: "bob", Listed: true})
		err := batch.Send(t.Context())
		if id != 2 && err != nil { // With a key of its own, the caller repeats it.
			err = batch.Send(t.Context())
		}
		if user, result := created.Result(); errors.Join(err, result) != nil || user.ID != id {
			t.Errorf("got %+v, %v, %v", user, err, result)
		}
	}
	if _, err := lossy().GetUser(t.Context(), 1); err != nil {
		t.Errorf("a read was not repeated: %v", err)
	}
	batch := lossy().NewBatch()
	created := batch.CreateUser(CreateUserInput{ID: 4, Name: "cy", Listed: true})
	err := batch.Send(t.Context())
	if _, result := created.Result(); err == nil || !errors.Is(result, err) {
		t.Errorf("a batch with no keys gave %v, and its call %v", err, result)
	}
}
