package apitest_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labstack/echo/v4"
	"go.uber.org/goleak"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/apitest"
	"github.com/cratewire/cratewire/framework/client"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	none    = struct{}
	numbers = iter.Seq2[int, error]
	user    struct{ ID int }
)

func TestItemsFlowBothWaysAsTheyAreMade(t *testing.T) {
	e := echo.New()
	framework.HandleSeq(framework.New(e), "POST /echo", func(_ context.Context, in struct{ Body numbers }) (numbers, error) {
		return in.Body, nil
	})
	answers := make(chan int)
	eachAfterItsAnswer := func(yield func(int, error) bool) {
		for n := 0; n < 3 && yield(n, nil); {
			n = <-answers + 1
		}
	}
	sum := 0
	for n, err := range client.Stream[int](t.Context(), apitest.Client(t, e), "POST /echo", struct{ Body numbers }{eachAfterItsAnswer}) {
		if err != nil {
			t.Fatal(err)
		}
		sum += n
		answers <- n
	}
	if sum != 3 {
		t.Errorf("the sum is %d", sum)
	}
}

func TestARefusalOvertakesALargeUpload(t *testing.T) {
	e := echo.New()
	framework.Handle(framework.New(e), "POST /", func(context.Context, struct{ Body string }) (none, error) { return none{}, nil })
	c := apitest.Client(t, e)
	for range 20 {
		_, err := client.Call[none](t.Context(), c, "POST /", struct{ Body string }{strings.Repeat("x", 3<<20)})
		if apierror.CodeOf(err) != apierror.CodePayloadTooLarge {
			t.Fatalf("got %v", err)
		}
	}
}

func TestTheEndOfATestEndsItsHandlers(t *testing.T) {
	hasEnded := false
	t.Run("leaves a response open", func(t *testing.T) {
		c := apitest.HTTPClient(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, r.Host+" "+r.RemoteAddr)
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
			hasEnded = true
		}))
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://shop.test/", nil)
		response, err := c.Do(request) //nolint:bodyclose // The end of the test closes it.
		if err != nil {
			t.Fatal(err)
		}
		const want = "shop.test 192.0.2.1:1234"
		if got, err := io.ReadAll(io.LimitReader(response.Body, int64(len(want)))); string(got) != want {
			t.Errorf("got %q, %v", got, err)
		}
	})
	if !hasEnded {
		t.Error("the handler outlived its test")
	}
}

func TestATimeoutTakesNoTimeUnderSynctest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := echo.New()
		framework.Handle(framework.New(e), "GET /", func(ctx context.Context, _ none) (none, error) {
			<-ctx.Done()
			return none{}, ctx.Err()
		}, framework.WithTimeout(time.Hour))
		if _, err := client.Call[none](t.Context(), apitest.Client(t, e), "GET /", none{}); apierror.CodeOf(err) != apierror.CodeGatewayTimeout {
			t.Errorf("got %v", err)
		}
	})
}

func TestContextServesAHandlerThatIsCalledDirectly(t *testing.T) {
	ctx := apitest.Context(t, user{ID: 7})
	if caller, ok := framework.Caller[user](ctx); !ok || caller.ID != 7 {
		t.Errorf("the caller is %+v, %v", caller, ok)
	}
	if _, ok := framework.Caller[user](apitest.Context(t, nil)); ok {
		t.Error("nil is a caller")
	}
	framework.Request(ctx).Header.Set("If-Match", `"6"`)
	err := framework.CheckPreconditions(ctx, `"7"`, time.Time{})
	if failure, ok := errors.AsType[*apierror.Error](err); !ok || failure.Status != http.StatusPreconditionFailed {
		t.Errorf("got %v", err)
	}
	if got := framework.ResponseHeader(ctx).Get("ETag"); got != `"7"` {
		t.Errorf("the header has the ETag %q", got)
	}
}
