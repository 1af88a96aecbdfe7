// Package idempotency_test retries writes while processes die and connections are cut.
package idempotency_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/client"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	harness.Main(m)
}

// cutter is a proxy that drops some successes, and with them the client's connection.
type cutter struct {
	url    string
	target atomic.Pointer[url.URL]

	firstAnswers, cuts, replays atomic.Int64
}

// newCutter drops every so-manyth answer that is no replay, starting with the first.
func newCutter(t *testing.T, every int64) *cutter {
	c := new(cutter)
	server := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(c.target.Load()) },
		ModifyResponse: func(response *http.Response) error {
			switch {
			case response.Header.Get("Idempotency-Replayed") == "true":
				c.replays.Add(1)
			case response.StatusCode < http.StatusMultipleChoices && (c.firstAnswers.Add(1)-1)%every == 0:
				c.cuts.Add(1)
				return http.ErrAbortHandler
			}
			return nil
		},
		ErrorHandler: func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
	})
	t.Cleanup(server.Close)
	c.url = server.URL
	return c
}

func (c *cutter) aimAt(t *testing.T, address string) {
	target, err := url.Parse(address)
	harness.NoError(t, err)
	c.target.Store(target)
}

func retryingClient(t *testing.T, address string, options ...client.Option) *catalog.Client {
	c, err := catalog.NewClient(address, append(options, client.WithRetry(30), client.WithIdempotencyKeys())...)
	harness.NoError(t, err)
	return c
}

func product(number int64) catalog.CreateProductInput {
	return catalog.CreateProductInput{SKU: fmt.Sprint("K-", number), Name: "Lamp"}
}

func expectProducts(t *testing.T, database string, want int) {
	t.Helper()
	if got := dbtest.Count(t, database, "SELECT count(*) FROM products"); got != want {
		t.Errorf("there are %d products, want %d", got, want)
	}
}
