//go:build soak

package catalog_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestSoakKillDuringWrites(t *testing.T) { killDuringWrites(t, 20) }

func TestSoakManyConnections(t *testing.T) {
	t.Run("sqlite", func(t *testing.T) { keepBusy(t, dbtest.SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { keepBusy(t, databases.Postgres(t)) })
}

func keepBusy(t *testing.T, database string) {
	const connections, seconds = 256, 60
	s := startWithProbe(t, database)
	idle := countGoroutines(t, s)

	var callers sync.WaitGroup
	var good, bad atomic.Int64
	end := time.Now().Add(seconds * time.Second)
	for i := range connections {
		callers.Go(func() {
			c := newCaller(t, s.URL, i)
			defer c.http.CloseIdleConnections()
			for time.Now().Before(end) && !t.Failed() {
				call := c.behave
				count := &good
				if c.random.IntN(10) == 0 {
					call = c.misbehave
					count = &bad
				}
				if err := call(); err != nil {
					t.Errorf("caller %d: %v", i, err)
				}
				count.Add(1)
			}
		})
	}
	var memory, goroutines []float64
	for time.Now().Before(end) && !t.Failed() {
		memory = append(memory, s.MemoryInMiB(t, "VmRSS"))
		goroutines = append(goroutines, countGoroutines(t, s))
		time.Sleep(time.Second)
	}
	callers.Wait()
	if t.Failed() {
		return
	}

	t.Logf("%d good requests and %d bad ones; the peak was %.1f MiB", good.Load(), bad.Load(), s.MemoryInMiB(t, "VmHWM"))
	expectFlat(t, "resident MiB", memory)
	expectFlat(t, "goroutines", goroutines)
	harness.Eventually(t, "the goroutines of the requests have ended", func() bool { return countGoroutines(t, s) <= idle+2 })
	t.Logf("%.0f goroutines before, and %.0f after", idle, countGoroutines(t, s))
	if log := s.Stderr.String(); strings.Contains(log, "status=5") || strings.Contains(log, "level=ERROR") {
		t.Error("the log has a failure of the service")
	}
}

// expectFlat compares the last quarter of the samples with the second, after the warm-up.
func expectFlat(t *testing.T, what string, samples []float64) {
	t.Helper()
	quarter := len(samples) / 4
	median := func(part []float64) float64 { return slices.Sorted(slices.Values(part))[len(part)/2] }
	early, late := median(samples[quarter:2*quarter]), median(samples[3*quarter:])
	t.Logf("%s: %.1f early, %.1f late", what, early, late)
	if late > early*1.15 {
		t.Errorf("%s grew: %.0f", what, samples)
	}
}

// startWithProbe builds the service with one more file, which reports its goroutines.
func startWithProbe(t *testing.T, database string) *sample.Service {
	t.Helper()
	probe, err := filepath.Abs("testdata/probe.go")
	harness.NoError(t, err)
	added := filepath.Join(testenv.Root(), sample.Program, "probe.go")
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {added: probe}})
	harness.NoError(t, err)
	command := sample.Command(t, database)
	command.Path = harness.Build(t, sample.Program, "-overlay", harness.WriteFile(t, overlay))
	s := sample.Launch(t, command).Ready(t)
	s.Printed(t, `(?s)Try: .*\n(goroutines) `)
	return s
}

func countGoroutines(t *testing.T, s *sample.Service) float64 {
	t.Helper()
	words := strings.Fields(s.Stdout.String())
	count, err := strconv.ParseFloat(words[len(words)-1], 64)
	harness.NoError(t, err)
	return count
}

// caller has one connection and one product, and knows what every answer must be.
type caller struct {
	t       *testing.T
	url     string
	name    string
	random  *rand.Rand
	http    *http.Client
	client  *catalog.Client
	product catalog.Product // zero while there is none
}

func newCaller(t *testing.T, url string, number int) *caller {
	c := &caller{t: t, url: url, name: fmt.Sprintf("caller%03d", number), random: rand.New(rand.NewPCG(testenv.Seed(), uint64(number)))}
	c.http = &http.Client{Transport: &http.Transport{MaxConnsPerHost: 1}, Timeout: harness.Timeout}
	c.client = operator(t, url, client.WithHTTPClient(c.http))
	return c
}

func (c *caller) anyFormat() string { return formats[c.random.IntN(len(formats))] }

// mark returns text that no other request has.
func (c *caller) mark() string { return fmt.Sprintf("%s_%x", c.name, c.random.Uint32()) }

// description varies in size, so that a reused buffer has room for another's bytes.
func (c *caller) description() string { return strings.Repeat(c.mark(), c.random.IntN(300)) }

// behave makes one good request.
func (c *caller) behave() (err error) {
	ctx := c.t.Context()
	want := c.product
	options := []client.Option{client.WithRequestType(c.anyFormat()), client.WithAccept(c.anyFormat())}
	got := make([]catalog.Product, 1)
	switch dice := c.random.IntN(20); {
	case want.ID == 0:
		input := inputOf(c.mark())
		input.Description = new(c.description())
		got[0], err = c.client.CreateProduct(ctx, input, options...)
		want = catalog.Product{
			ID: got[0].ID, SKU: input.SKU, Name: input.Name, Description: input.Description,
			PriceCents: input.PriceCents, Tags: input.Tags, CreatedAt: got[0].CreatedAt,
		}
		c.product = want
	case dice == 0:
		got[0], err = c.client.DeleteProduct(ctx, want.ID, cstack.IfVersion(want.Version), options...)
		c.product = catalog.Product{}
	case dice < 3:
		want.Description = new(c.description())
		want.Version++
		patch := catalog.UpdateProductInput{Description: codecs.Some(*want.Description)}
		got[0], err = c.client.UpdateProduct(ctx, want.ID, cstack.IfVersion(want.Version-1), patch, options...)
		c.product = want
	case dice < 5:
		got, err = collect(c.client.SearchProducts(ctx, c.name, options...))
	case dice < 10:
		got, err = collect(c.client.ListProducts(ctx, catalog.ProductQuery{}.Where(catalog.ProductFieldSKU.Eq(want.SKU)), options...))
	case dice == 10: // It leaves the stream after its own product.
		for got[0], err = range c.client.ExportProducts(ctx, new(want.ID-1), options...) {
			break
		}
	default:
		got[0], err = c.client.GetProduct(ctx, want.ID, options...)
	}
	if err == nil && !reflect.DeepEqual(got, []catalog.Product{want}) {
		return fmt.Errorf("got %+v, want %+v", got, want)
	}
	return err
}

// misbehave makes one bad request, whose error must name no other caller.
func (c *caller) misbehave() error {
	mark := c.mark()
	cases := []struct {
		request, body, header string
		status                int
	}{
		{"POST /products", `{"` + mark + `":1}`, sendsJSON, 400},
		{"POST /products", `{"sku":"` + mark, sendsJSON, 400},
		{"POST /products", "\xa1\x63sku\x7b\xff\xff\xff\xff" + mark, "Content-Type: application/cbor", 400},
		{"POST /products", `{"sku":"` + mark + `","name":"","priceCents":-1}`, sendsJSON, 422},
		{"POST /products", mark, "Content-Type: text/" + mark, 415},
		{"POST /products", `{"sku":"SEED-0001","name":"` + mark + `","priceCents":1}`, sendsJSON, 409},
		{"POST /$procs/importProducts", ndjson(mark, 5) + "{", "Content-Type: application/x-ndjson", 400},
		{"POST /$procs/importProducts", ndjson(mark, 5) + ndjson(mark, 1), "Content-Type: application/x-ndjson", 409},
		{"DELETE /products/1", "", `If-Match: "7"`, 412},
		{"DELETE /products/1", "", "Authorization: Bearer " + mark, 401},
		{"GET /products?" + mark + "=1", "", "Accept: " + c.anyFormat(), 400},
		{"GET /products/1", "", "Accept: text/" + mark, 406},
		{"GET /" + mark, "", wantsJSON, 404},
	}
	bad := cases[c.random.IntN(len(cases))]
	got, err := harness.Do(c.http, harness.Endpoint{URL: c.url}.NewRequest(c.t, bad.request, bad.body, asOperator, bad.header))
	if err == nil && (got.Status != bad.status || strings.Count(got.Body, "caller") != strings.Count(got.Body, mark)) {
		return fmt.Errorf("%s %q: got %d %q, want %d", bad.request, bad.body, got.Status, got.Body, bad.status)
	}
	return err
}
