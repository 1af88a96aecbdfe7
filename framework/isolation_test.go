package framework_test

import (
	"compress/gzip"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

// These tests keep parts of a request past its end. The race detector sees a shared
// one at once; without it, a wrong answer takes some luck.

func TestALateSetStatusReachesNoOtherRequest(t *testing.T) {
	s := servertest.New(t)
	var late sync.WaitGroup
	defer late.Wait()
	framework.Handle(s.API, "GET /{kind}", func(ctx context.Context, _ none) (int, error) {
		if framework.Request(ctx).URL.Path == "/late" {
			late.Go(func() {
				for range 20 {
					framework.SetStatus(ctx, 299)
					framework.ResponseHeader(ctx)
				}
			})
		}
		return 1, nil
	})
	for range 2000 {
		s.Echo.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/late", nil))
		other := httptest.NewRecorder()
		s.Echo.ServeHTTP(other, httptest.NewRequest(http.MethodGet, "/other", nil))
		if other.Code != http.StatusOK {
			t.Fatalf("another request got the status %d", other.Code)
		}
	}
}

func TestAPlainHandlersWriterReachesNoOtherRequest(t *testing.T) {
	s := servertest.New(t)
	var kept http.ResponseWriter
	servertest.Add(s.API, posting("/first"), func(c servertest.Context) error {
		kept = servertest.Writer(c)
		return nil
	})
	framework.Handle(s.API, "GET /second", func(context.Context, none) (int, error) {
		kept.Header().Set("X-Secret", "first")
		kept.WriteHeader(299)
		if _, err := io.WriteString(kept, "secret"); err == nil {
			t.Error("a write after the request gave no error")
		}
		if http.NewResponseController(kept).EnableFullDuplex() == nil {
			t.Error("the writer still leads to a connection")
		}
		return 2, nil
	})
	// One connection's goroutine gets the same pooled context from Echo for both.
	c := dial(t, s, head("/first", typeJSON)+"GET /second HTTP/1.1\r\nHost: test\r\n\r\n")
	c.reply().is(200, "")
	c.reply().is(200, "\x02").has("X-Secret", "")
}

func TestNoReadThroughMiddlewareOutlivesItsRequest(t *testing.T) {
	s := servertest.New(t)
	watched := &watchedBody{started: make(chan none), returned: make(chan none)}
	s.Echo.Use(servertest.Decompress(), servertest.Around(func(c servertest.Context, next func() error) error {
		watched.ReadCloser = c.Request().Body
		c.Request().Body = watched
		err := next()
		select {
		case <-watched.returned:
		default:
			t.Error("Decompress would hand its reader to another request in the middle of a read")
		}
		return err
	}))
	framework.Handle(s.API, "POST /upload", func(_ context.Context, in struct{ Body io.Reader }) (none, error) {
		go io.Copy(io.Discard, in.Body) //nolint:errcheck // It is meant to fail.
		<-watched.started
		return none{}, nil
	})
	var start strings.Builder
	if err := gzip.NewWriter(&start).Flush(); err != nil {
		t.Fatal(err)
	}
	dial(t, s, head("/upload", "application/octet-stream", "Content-Encoding: gzip", "Content-Length: 1000")+start.String()).reply().is(204, "")
}

// watchedBody tells of its one read, which blocks.
type watchedBody struct {
	io.ReadCloser
	started, returned chan none
}

func (b *watchedBody) Read(p []byte) (int, error) {
	close(b.started)
	defer close(b.returned)
	return b.ReadCloser.Read(p)
}
