package framework_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/route"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/servertest"
)

type shortage struct {
	Left    int64     `json:"left"`
	Photo   []byte    `json:"photo,omitempty"`
	Restock time.Time `json:"restock,omitzero"`
}

var errOutOfStock = apierror.Define[shortage](http.StatusConflict, "OUT_OF_STOCK")

func TestADefinedErrorOnTheWire(t *testing.T) {
	s := servertest.New(t, framework.WithEventStream())
	err := fmt.Errorf("ordering: %w", errOutOfStock.New(shortage{Left: 2}, "only %d are left", 2))
	constant(s.API, "GET /one", item{}, err, framework.WithErrors(errOutOfStock))
	produce(s, "/many", counting(1, err))
	produce(s, "/undefined", counting(0, &apierror.Error{Status: 409, Code: "MINE", Message: "m"}))
	produce(s, "/gateway", counting(0, apierror.New(504, "m")))

	get(t, s, "/one").is(409, `{"code":"OUT_OF_STOCK","message":"only 2 are left","details":null,"data":{"left":2}}`)
	send(t, s, "GET /one", "", "Accept", "application/json, application/problem+json").is(409,
		`{"type":"about:blank","title":"Conflict","status":409,"detail":"only 2 are left","code":"OUT_OF_STOCK","details":null,"data":{"left":2}}`)
	const failure = `{"code":"OUT_OF_STOCK","message":"only 2 are left","status":409,"data":{"left":2}}`
	send(t, s, "GET /many", "", "Accept", typeNDJSON).is(200, `{"n":0}`+"\n"+`{"$error":`+failure+"}\n")
	send(t, s, "GET /many", "", "Accept", framing.MediaTypeEventStream).is(200, "data: {\"n\":0}\n\nevent: error\ndata: "+failure+"\n\n")
	send(t, s, "GET /undefined", "", "Accept", typeNDJSON).is(200, `{"$error":{"code":"conflict","message":"m"}}`+"\n")
	send(t, s, "GET /gateway", "", "Accept", typeNDJSON).is(200, `{"$error":{"code":"internal","message":"m"}}`+"\n")
}

func TestAClientReadsADefinedErrorInEveryFormat(t *testing.T) {
	want := shortage{Left: 1<<53 + 1, Photo: []byte{0, 255}, Restock: time.Date(2026, 1, 2, 3, 4, 5, 6, time.UTC)}
	failure := errOutOfStock.New(want, "too few")
	feed := route.NewSeq[none, item]("GET /many")
	s := servertest.New(t, framework.WithEventStream(), framework.WithCodec(dag.CBOR()), framework.WithCodec(dag.JSON()))
	constant(s.API, "GET /one", item{}, failure)
	constant(s.API, "GET /problem", item{}, failure, framework.WithProblemDetails())
	framework.HandleSeqRoute(s.API, feed, func(ctx context.Context, _ none) (iter.Seq2[item, error], error) {
		return func(yield func(item, error) bool) { counting(2, failure)(ctx, yield) }, nil
	})
	c := clientOf(t, s, client.WithCodec(dag.CBOR()), client.WithCodec(dag.JSON()))
	check := func(how string, err error) {
		t.Helper()
		got, ok := errOutOfStock.As(err)
		reported, _ := errors.AsType[*apierror.Error](err)
		if !ok || !reflect.DeepEqual(got, want) || reported.Status != 409 || reported.Message != "too few" {
			t.Errorf("%s: got %+v, %v from %v", how, got, ok, err)
		}
	}
	check("on the server", failure)
	singles := []string{typeCBOR, typeJSON, dag.CBOR().MediaType(), dag.JSON().MediaType()}
	for _, mediaType := range singles {
		for _, pattern := range []string{"GET /one", "GET /problem"} {
			_, err := client.Call[item](t.Context(), c, pattern, none{}, client.WithAccept(mediaType))
			check(pattern+" as "+mediaType, err)
		}
	}
	for _, mediaType := range append(singles, typeCBORSeq, typeNDJSON, framing.MediaTypeEventStream) {
		_, err := collectItems(client.StreamRoute(t.Context(), c, feed, none{}, client.WithAccept(mediaType)))
		check("a stream of "+mediaType, err)
	}
}

func TestAsTakesOnlyItsOwnKind(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /other-code", item{}, apierror.Define[shortage](409, "OTHER").New(shortage{}, "m"))
	constant(s.API, "GET /other-data", item{}, apierror.Define[string](409, "OUT_OF_STOCK").New("text", "m"))
	constant(s.API, "GET /no-data", item{}, &apierror.Error{Status: 409, Code: "OUT_OF_STOCK"})
	for _, path := range []string{"/other-code", "/other-data", "/no-data"} {
		_, err := client.Call[item](t.Context(), clientOf(t, s), "GET "+path, none{})
		if got, ok := errOutOfStock.As(err); ok || apierror.CodeOf(err) == "" {
			t.Errorf("%s: got %+v from %v", path, got, err)
		}
	}
	for _, err := range []error{nil, errors.New("plain"), (*apierror.Error)(nil)} {
		if _, ok := errOutOfStock.As(err); ok {
			t.Errorf("%v passed for the error", err)
		}
	}
}

func TestAServicePassesOnAnothersDefinedError(t *testing.T) {
	inner := servertest.New(t)
	constant(inner.API, "GET /", item{}, errOutOfStock.New(shortage{Left: 1<<53 + 1}, "m"))
	toInner := clientOf(t, inner)
	outer := servertest.New(t)
	framework.Handle(outer.API, "GET /", func(ctx context.Context, _ none) (item, error) {
		return client.Call[item](ctx, toInner, "GET /", none{})
	})
	get(t, outer, "/").is(409, `{"code":"OUT_OF_STOCK","message":"m","details":null,"data":{"left":9007199254740993}}`)
}

func TestDataThatCannotBeEncodedIsAnInternalError(t *testing.T) {
	s := servertest.New(t)
	err := apierror.Define[float64](409, "ODD").New(math.NaN(), "m")
	constant(s.API, "GET /one", item{}, err)
	produce(s, "/many", counting(1, err))
	get(t, s, "/one").fails(500, "internal error")
	send(t, s, "GET /many", "", "Accept", typeNDJSON).is(200, `{"n":0}`+"\n"+`{"$error":{"code":"internal","message":"internal error"}}`+"\n")
	if count := strings.Count(s.Log.String(), "encoding the data of the error ODD"); count != 2 {
		t.Errorf("the log has the cause %d times: %s", count, s.Log)
	}
}

func TestErrorsThatCannotWorkPanic(t *testing.T) {
	listing := func(definitions ...apierror.AnyDefinition) func(*framework.API) {
		return func(api *framework.API) {
			constant(api.Group("", framework.WithErrors(errOutOfStock)), "GET /", 1, nil, framework.WithErrors(definitions...))
		}
	}
	listing(errOutOfStock)(servertest.New(t).API)
	expectPanic(t, "two of its errors have the code OUT_OF_STOCK", listing(apierror.Define[int](409, "OUT_OF_STOCK")))
	expectPanic(t, "the data of the error C cannot be written", listing(apierror.Define[chan int](409, "C")))
	expectPanic(t, "make it with apierror.Define", listing(apierror.Definition[int]{}))
	expectPanic(t, "200 is not the status of an error", func(*framework.API) { apierror.Define[int](200, "C") })
	expectPanic(t, "give it a code", func(*framework.API) { apierror.Define[int](400, "") })
}

type twoRules struct{}

func invalidField(name string) *apierror.Error {
	return apierror.Invalid(apierror.Detail{Field: name, Message: "is wrong"})
}

func (twoRules) Validate() error { return errors.Join(invalidField("a"), invalidField("b")) }

func TestJoinedInvalidErrorsAreOne422(t *testing.T) {
	s := servertest.New(t)
	hidden := invalidField("c").WithCause(invalidField("secret"))
	constant(s.API, "GET /joined", 0, errors.Join(invalidField("a"), fmt.Errorf("w: %w", errors.Join(invalidField("b"), hidden)), errors.New("plain")))
	constant(s.API, "GET /first", 0, errors.Join(apierror.NotFound("gone"), invalidField("a")))
	echoBody[[]twoRules](s, "/method")
	fields := func(r reply) (names []string) {
		for _, detail := range r.failure().Details {
			names = append(names, detail.Field)
		}
		return names
	}
	if got := fields(get(t, s, "/joined").fails(422, "(and 2 more)")); !slices.Equal(got, []string{"a", "b", "c"}) {
		t.Errorf("the fields are %q", got)
	}
	if got := fields(post(t, s, "/method", "[{}]").fails(422)); !slices.Equal(got, []string{"[0].a", "[0].b"}) {
		t.Errorf("the fields from Validate are %q", got)
	}
	get(t, s, "/first").fails(404, "gone")
}

func TestManyJoinedInvalidErrorsAreEachCountedOnce(t *testing.T) {
	s := servertest.New(t)
	errs := make([]error, 200_000)
	for i := range errs {
		errs[i] = invalidField("a")
	}
	constant(s.API, "GET /", 0, errors.Join(errors.Join(errs...), errs[0]))
	get(t, s, "/").fails(422, "(and 199999 more)")
}
