package catalog_test

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
)

// transfer is one way to send a large body.
type transfer struct {
	name              string
	isGzip, isChunked bool
}

var transfers = []transfer{
	{name: "gzip", isGzip: true},
	{name: "plain"},
	{name: "chunked", isChunked: true},
}

// productWithEmptyTags returns CBOR just under the size limit: its tags are 2 million empty strings.
func productWithEmptyTags() string {
	const start = "\xa4\x63sku\x61a\x64name\x61a\x6apriceCents\x00\x64tags\x9a\x00\x1e\x84\x80"
	return start + strings.Repeat("\x60", 2_000_000)
}

// sendAtOnce sends count requests with a CBOR body and no token, and checks their status.
func (how transfer) sendAtOnce(tb testing.TB, s *sample.Service, count int, methodAndPath, body string, status int) {
	tb.Helper()
	headers := []string{"Content-Type: application/cbor", wantsJSON}
	if how.isGzip {
		body = gzipped(tb, body)
		headers = append(headers, "Content-Encoding: gzip")
	}
	var calls sync.WaitGroup
	for range count {
		request := s.NewRequest(tb, methodAndPath, body, headers...)
		if how.isChunked {
			request.ContentLength = -1
		}
		calls.Go(func() {
			reply, err := harness.Do(http.DefaultClient, request)
			if err != nil || reply.Status != status {
				tb.Errorf("%s, %s: got %d %.200q, %v; want %d", methodAndPath, how.name, reply.Status, reply.Body, err, status)
			}
		})
	}
	calls.Wait()
}

func gzipped(tb testing.TB, text string) string {
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	_, err := writer.Write([]byte(text))
	harness.NoError(tb, err)
	harness.NoError(tb, writer.Close())
	return compressed.String()
}

// routesWithBody has the answer of each route to a large body with no token.
var routesWithBody = []struct {
	name, methodAndPath string
	status              int
}{
	{"create", "POST /products", http.StatusForbidden},
	{"update", "PATCH /products/1", http.StatusForbidden},
	{"publish", "POST /$procs/publishProduct", http.StatusForbidden},
	{"import", "POST /$procs/importProducts", http.StatusForbidden},
	{"search", "POST /$procs/searchProducts", http.StatusRequestEntityTooLarge},
	{"export", "POST /$procs/exportProducts", http.StatusRequestEntityTooLarge},
}

func TestLargeAnonymousBodiesAreRefused(t *testing.T) {
	s := sample.Start(t)
	for _, route := range routesWithBody {
		for _, how := range transfers {
			how.sendAtOnce(t, s, 2, route.methodAndPath, productWithEmptyTags(), route.status)
		}
	}
	// The product above would be 403 after it was decoded too, but this would be 400.
	s.Send(t, "POST /products", "{", sendsJSON).Expect(t, 403, "create policy denied")
	s.Send(t, "POST /products", "{", sendsJSON, asOperator).Expect(t, 400)
}

// BenchmarkAnonymousUploads fails if 50 large bodies at once, with no token, take the
// service to 100 MiB. Run it with -benchtime 1x.
func BenchmarkAnonymousUploads(b *testing.B) {
	for _, route := range routesWithBody {
		for _, how := range transfers {
			b.Run(route.name+"/"+how.name, func(b *testing.B) {
				for b.Loop() {
					s := sample.Start(b)
					began := time.Now()
					how.sendAtOnce(b, s, 50, route.methodAndPath, productWithEmptyTags(), route.status)
					b.ReportMetric(time.Since(began).Seconds(), "s/50-requests")
					peak := s.MemoryInMiB(b, "VmHWM")
					if peak >= 100 {
						b.Errorf("the peak is %.1f MiB, want under 100", peak)
					}
					b.ReportMetric(peak, "peak-MiB")
					s.Kill()
				}
			})
		}
	}
}
