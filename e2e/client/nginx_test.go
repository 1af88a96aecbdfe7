// Package client_test runs the typed client behind nginx.
package client_test

import (
	"context"
	"iter"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framing"
)

// The handler waits until its first item has arrived, so nginx must not buffer it.
func TestNginxPassesOnAnItemAndThenACut(t *testing.T) {
	s := harness.Serve(t)
	arrived := make(chan struct{}, 1)
	defer close(arrived)
	framework.HandleSeq(s.API, "GET /feed", func(context.Context, struct{}) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) {
			if yield(0, nil) {
				<-arrived
				panic(http.ErrAbortHandler)
			}
		}, nil
	})
	c, err := client.New(harness.Nginx(t, "", "proxy_pass "+s.URL+"; proxy_http_version 1.1;"))
	harness.NoError(t, err)

	ctx, cancel := context.WithTimeout(t.Context(), harness.Timeout)
	defer cancel()
	for _, accept := range []string{framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON} {
		var last error
		for _, err := range client.Stream[int](ctx, c, "GET /feed", struct{}{}, client.WithAccept(accept)) {
			last = err
			if err == nil {
				arrived <- struct{}{}
			}
		}
		if last == nil || ctx.Err() != nil || !strings.Contains(last.Error(), "reading item 1") {
			t.Errorf("%s: the stream ended with %v", accept, last)
		}
	}
}
