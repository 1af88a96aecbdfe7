// Package telemetry_test checks what OpenTelemetry's own instrumentation sees of a service.
package telemetry_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { os.Exit(servertest.BothEchos{M: m}.Run()) }

type byID struct {
	ID int `path:"id"`
}

// observed is a service behind otelhttp, with what that has recorded.
type observed struct {
	*servertest.Service
	spans   *tracetest.InMemoryExporter
	metrics *metric.ManualReader
	// logged has the span of each line of the log.
	logged chan trace.SpanID
}

func observe(t *testing.T) *observed {
	o := &observed{spans: tracetest.NewInMemoryExporter(), metrics: metric.NewManualReader(), logged: make(chan trace.SpanID, 10)}
	otel.SetTracerProvider(sdktrace.NewTracerProvider(sdktrace.WithSyncer(o.spans)))
	otel.SetMeterProvider(metric.NewMeterProvider(metric.WithReader(o.metrics)))
	o.Service = servertest.New(t, framework.WithLogger(slog.New(spanLog{Handler: slog.Default().Handler(), spans: o.logged})))
	server, e := o.Config, o.Echo
	server.Handler = otelhttp.NewHandler(e, "")
	return o
}

type spanLog struct {
	slog.Handler
	spans chan<- trace.SpanID
}

func (l spanLog) Handle(ctx context.Context, _ slog.Record) error {
	l.spans <- trace.SpanContextFromContext(ctx).SpanID()
	return nil
}

// onlySpan waits for the span of the last request.
func (o *observed) onlySpan(t *testing.T) tracetest.SpanStub {
	t.Helper()
	for start := time.Now(); len(o.spans.GetSpans()) == 0 && time.Since(start) < servertest.Patience; {
		time.Sleep(time.Millisecond)
	}
	spans := o.spans.GetSpans()
	o.spans.Reset()
	if len(spans) != 1 {
		t.Fatalf("the request has %d spans", len(spans))
	}
	return spans[0]
}

func (o *observed) requestsByRoute(t *testing.T) map[string]uint64 {
	t.Helper()
	var collected metricdata.ResourceMetrics
	if err := o.metrics.Collect(t.Context(), &collected); err != nil {
		t.Fatal(err)
	}
	counts := map[string]uint64{}
	for _, instrument := range collected.ScopeMetrics[0].Metrics {
		if instrument.Name != "http.server.request.duration" {
			continue
		}
		for _, point := range instrument.Data.(metricdata.Histogram[float64]).DataPoints {
			route, _ := point.Attributes.Value("http.route")
			counts[route.AsString()] += point.Count
		}
	}
	return counts
}

func TestEachRequestHasOneSpanNamedByItsRoute(t *testing.T) {
	o := observe(t)
	o.Echo.Use(servertest.Around(func(c servertest.Context, next func() error) error {
		c.SetRequest(c.Request().WithContext(c.Request().Context()))
		if c.Request().Header.Get("X-Busy") != "" {
			return servertest.HTTPError(http.StatusTooManyRequests)
		}
		return next()
	}))
	nobody := framework.WithAuthenticator(func(context.Context, *http.Request) (string, bool, error) { return "", false, nil })
	order := func(_ context.Context, in byID) (int, error) { return in.ID, nil }
	framework.Handle(o.API, "GET /orders/{id}", order)
	framework.Handle(o.API, "DELETE /orders/{id}", order, nobody, framework.WithCallerRequired())
	framework.Handle(o.API, "POST /orders/{id}:cancel", order)

	wantCounts := map[string]uint64{}
	for _, test := range []struct {
		request string
		header  []string
		want    string
	}{
		{request: "GET /orders/7", want: "200 GET /orders/{id}"},
		{request: "HEAD /orders/8", want: "200 HEAD /orders/{id}"},
		{request: "OPTIONS /orders/7", want: "204 OPTIONS /orders/{id}"},
		{request: "POST /orders/7:cancel", want: "200 POST /orders/{id}:cancel"},
		{request: "GET /orders/seven", want: "400 GET /orders/{id}"},
		{request: "DELETE /orders/7", want: "401 DELETE /orders/{id}"},
		{request: "GET /nowhere", want: "404 GET"},
		{request: "GET /orders/7/8", want: "404 GET"},
		{request: "PUT /orders/7", want: "405 PUT /orders/{id}"},
		{request: "GET /orders/7:cancel", want: "405 GET /orders/{id}:cancel"},
		{request: "GET /orders/7", header: []string{"Accept", "text/html"}, want: "406 GET /orders/{id}"},
		{request: "GET /orders/7", header: []string{"X-Busy", "1"}, want: "429 GET /orders/{id}"},
	} {
		method, path, _ := strings.Cut(test.request, " ")
		o.Open(t, method, path, nil, test.header...).Body.Close()
		span := o.onlySpan(t)
		attributes := attribute.NewSet(span.Attributes...)
		status, _ := attributes.Value("http.response.status_code")
		if got := fmt.Sprint(status.AsInt64(), " ", span.Name); got != test.want {
			t.Errorf("%s has the span %q, want %q", test.request, got, test.want)
		}
		_, route, _ := strings.Cut(test.want, method)
		wantCounts[strings.TrimSpace(route)]++
	}
	if got := o.requestsByRoute(t); !maps.Equal(got, wantCounts) {
		t.Errorf("the requests by http.route are %v, want %v", got, wantCounts)
	}
}

func TestAStreamFlowsWithinItsSpan(t *testing.T) {
	o := observe(t)
	o.Config.WriteTimeout = time.Minute // A writer that hid its deadlines would be logged.
	received := make(chan struct{})
	framework.HandleSeq(o.API, "GET /feeds/{id}", func(ctx context.Context, _ byID) (iter.Seq2[bool, error], error) {
		return func(yield func(bool, error) bool) {
			for range 2 {
				yield(trace.SpanFromContext(ctx).IsRecording(), nil)
				<-received
			}
		}, nil
	})
	c, err := client.New(o.Address())
	if err != nil {
		t.Fatal(err)
	}
	for isInSpan, err := range client.Stream[bool](t.Context(), c, "GET /feeds/{id}", byID{7}) {
		if err != nil || !isInSpan {
			t.Errorf("got %t, %v, want an item from within the span", isInSpan, err)
		}
		received <- struct{}{}
	}
	if name := o.onlySpan(t).Name; name != "GET /feeds/{id}" || len(o.logged) > 0 {
		t.Errorf("the span is %q, and the log has %d lines", name, len(o.logged))
	}
}

func TestAFailureIsLoggedWithinItsSpan(t *testing.T) {
	o := observe(t)
	failure := errors.New("the disk is full")
	framework.Handle(o.API, "GET /error", func(context.Context, struct{}) (int, error) { return 0, failure })
	framework.Handle(o.API, "GET /panic", func(context.Context, struct{}) (int, error) { panic(failure) })
	framework.Handle(o.API, "GET /middleware", func(context.Context, struct{}) (int, error) { return 0, nil },
		servertest.With(servertest.Around(func(servertest.Context, func() error) error { return failure })))
	framework.Handle(o.API, "GET /warning", func(context.Context, struct {
		N int `query:"n" validate:"min=1"`
	}) (int, error) {
		return 0, nil
	})
	framework.HandleSeq(o.API, "GET /stream", func(context.Context, struct{}) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) { _ = yield(1, nil) && yield(0, failure) }, nil
	})
	for _, path := range []string{"/error", "/panic", "/middleware", "/warning", "/stream"} {
		response := o.Open(t, http.MethodGet, path, nil, "Accept", "application/x-ndjson, */*")
		_, _ = io.Copy(io.Discard, response.Body)
		response.Body.Close()
		span := o.onlySpan(t)
		if logged := servertest.Await(t, o.logged, "the log line"); logged != span.SpanContext.SpanID() || span.Name != "GET "+path {
			t.Errorf("%s is logged in the span %s, and has the span %s %q", path, logged, span.SpanContext.SpanID(), span.Name)
		}
	}
}
