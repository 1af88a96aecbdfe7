package tracing

import (
	"context"
	"fmt"
	"iter"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
)

type byID struct {
	ID int `path:"id"`
}

func TestSpansHaveTheRouteAndStreamsStillFlow(t *testing.T) {
	recorder := tracetest.NewSpanRecorder()
	otel.SetTracerProvider(sdk.NewTracerProvider(sdk.WithSpanProcessor(recorder)))
	e := echo.New()
	received := make(chan struct{})
	api := framework.New(e)
	instrument(e, api)
	framework.HandleSeq(api, "GET /feeds/{id}", func(ctx context.Context, _ byID) (iter.Seq2[bool, error], error) {
		return func(yield func(bool, error) bool) {
			for range 2 {
				yield(trace.SpanFromContext(ctx).IsRecording(), nil)
				<-received
			}
		}, nil
	}, framework.WithName("feed"))
	server := httptest.NewServer(e)

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	c, _ := client.New(server.URL)
	for inSpan, err := range client.Stream[bool](ctx, c, "GET /feeds/{id}", byID{7}) {
		if err != nil || !inSpan {
			t.Fatalf("got %t, %v, want an item from within the span", inSpan, err)
		}
		received <- struct{}{}
	}
	for _, path := range []string{"/feeds/seven", "/nowhere"} {
		e.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("GET", path, nil))
	}
	server.Close()

	var got []string
	for _, span := range recorder.Ended() {
		attributes := attribute.NewSet(span.Attributes()...)
		route, _ := attributes.Value("http.route")
		status, _ := attributes.Value("http.response.status_code")
		got = append(got, fmt.Sprintf("%s|%s|%d", span.Name(), route.AsString(), status.AsInt64()))
	}
	if want := []string{"GET /feeds/{id}|/feeds/{id}|200", "GET /feeds/{id}|/feeds/{id}|400", "GET||404"}; !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("the spans are %q, want %q", got, want)
	}
}
