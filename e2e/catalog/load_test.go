package catalog_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/load"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/cstack"
)

// oneByOne runs test on each kind of database, with no other test of the package beside it.
func oneByOne(t *testing.T, test func(t *testing.T, database string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, dbtest.SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, databases.Postgres(t)) })
}

// startFilled starts the service on products that all have this description.
func startFilled(t *testing.T, database string, count int, description string) *sample.Service {
	t.Helper()
	s := sample.StartOn(t, database, "-seed", "0")
	load.Insert(t, database, count, "products (sku, name, folded_name, description, price_cents)",
		"'row-' || i, 'Crate', 'crate', '"+description+"', i")
	return s
}

func TestLoadOfStalledReaders(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		startFilled(t, database, load.LargeRows, load.LargeText).Kill()
		for request, body := range map[string]string{
			"GET /products?sort=-priceCents": "",
			"POST /$procs/searchProducts":    `{"text":"CRATE"}`,
			"POST /$procs/exportProducts":    "",
		} {
			s := sample.StartOn(t, database)
			load.StallReaders(t, s.Process, s.Endpoint, database, request, body, func() {
				s.Send(t, "GET /products?limit=1", "").Expect(t, 200)
				s.Send(t, "PATCH /products/1", `{}`, asOperator, sendsJSON, "If-Match: *").Expect(t, 200)
			})
			s.Kill()
		}
	})
}

// keepScanning has clients repeat a request until stop is called, which makes them
// leave in the middle. stop returns how often each status came.
func keepScanning(t *testing.T, s *sample.Service, clients int, request string) (stop func() map[int]int) {
	ctx, cancel := context.WithCancel(t.Context())
	var scanners sync.WaitGroup
	var mu sync.Mutex
	statuses := map[int]int{}
	for range clients {
		scanners.Go(func() {
			for ctx.Err() == nil {
				reply, err := harness.Do(http.DefaultClient, s.NewRequest(t, request, "").WithContext(ctx))
				if ctx.Err() == nil && (err != nil || reply.Status != 200 && reply.Status != 503) {
					t.Errorf("a scan got %d %q, %v", reply.Status, reply.Body, err)
					return
				}
				mu.Lock()
				statuses[reply.Status]++
				mu.Unlock()
			}
		})
	}
	return func() map[int]int {
		cancel()
		scanners.Wait()
		delete(statuses, 0)
		return statuses
	}
}

const plainScan = "GET /products?description__contains=nowhere"

// slowScan takes many seconds on a table of any size that the tests use.
var slowScan = "GET /products?or=" + strings.Repeat("description__contains=aaaab|", 98) + "description__contains=b"

func TestLoadOfScans(t *testing.T) {
	oneByOne(t, func(t *testing.T, database string) {
		s := startFilled(t, database, load.ManyRows, strings.Repeat("a", 200))
		for name, scan := range map[string]string{"plain": plainScan, "slow": slowScan} {
			stop := keepScanning(t, s, load.Scanners, scan)
			var waits []time.Duration
			for i := range load.Probes {
				time.Sleep(50 * time.Millisecond)
				began := time.Now()
				s.Send(t, []string{"GET /healthz", "GET /products/7"}[i%2], "").Expect(t, 200)
				waits = append(waits, time.Since(began))
			}
			statuses := stop()
			left := time.Now()
			if dbtest.IsPostgres(database) {
				harness.Eventually(t, "the scans stop", func() bool { return load.BusyConnections(t, database) == 0 })
			} else {
				s.AwaitIdle(t)
			}
			lingered := time.Since(left)

			slices.Sort(waits)
			median := waits[len(waits)/2]
			t.Logf("%s scans, with the statuses %v: health and a get took %v, at worst %v; idle after %v", name, statuses, median, slices.Max(waits), lingered)
			if scan == slowScan && statuses[200] > 0 {
				t.Error("a slow scan ended by itself, which shows nothing")
			}
			if median > 500*time.Millisecond || lingered > 3*time.Second {
				t.Errorf("%s scans held up other calls, or outlived their clients", name)
			}
		}
	})
}

func TestLoadKeepsTheLogOfSQLiteShort(t *testing.T) {
	t.Parallel()
	database := dbtest.SQLite(t)
	s := startFilled(t, database, load.ManyRows, strings.Repeat("a", 200))
	s.Stop(t) // The log of the filling goes.
	s = sample.StartOn(t, database)
	stop := keepScanning(t, s, 8, plainScan)
	c := operator(t, s.URL)
	var peak int64
	for i := range load.LoggedMiB * 2 {
		patch := catalog.UpdateProductInput{Description: codecs.Some(strings.Repeat(fmt.Sprint(i%10), 1<<19))}
		_, err := c.UpdateProduct(t.Context(), 1, cstack.AnyVersion(), patch)
		harness.NoError(t, err)
		info, err := os.Stat(database + "-wal")
		harness.NoError(t, err)
		peak = max(peak, info.Size()>>20)
	}
	statuses := stop()
	t.Logf("%d MiB were written beside scans with the statuses %v, and the log's peak was %d MiB", load.LoggedMiB, statuses, peak)
	if peak > load.LoggedMiB/2 || statuses[200] == 0 || statuses[503] > 0 {
		t.Error("the log grew with the writes, or scans failed")
	}
}

// inParallel runs work in several goroutines, and waits for them.
func inParallel(goroutines int, work func(i int)) {
	var group sync.WaitGroup
	for i := range goroutines {
		group.Go(func() { work(i) })
	}
	group.Wait()
}

// expectReads checks that many reads at once, which fill the pool, all succeed.
func expectReads(t *testing.T, s *sample.Service) {
	t.Helper()
	var failed atomic.Int64
	reads := []string{"GET /products/1", "GET /products?name__contains=Oak&sort=-priceCents", "GET /healthz", "GET /products?id__in=1,2"}
	inParallel(24, func(int) {
		for _, read := range slices.Repeat(reads, 5) {
			reply, err := harness.Do(http.DefaultClient, s.NewRequest(t, read, "", wantsJSON))
			if (err != nil || reply.Status != 200) && failed.Add(1) == 1 {
				t.Errorf("%s: got %d %q, %v", read, reply.Status, reply.Body, err)
			}
		}
	})
}

func TestLoadBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := dbtest.Bouncer(t, databases.Postgres(t))
	keys := newKeys(t)
	first := sample.Launch(t, sample.Command(t, database))
	second := sample.StartOn(t, database, keys.flags...)

	ledger := newLedger()
	stop := ledger.begin(t, first.Ready(t).URL)
	expectReads(t, first)
	expectReads(t, second)
	ledger.awaitProgress(t)
	stop()
	if failures := ledger.failures.Load(); failures > 0 {
		t.Errorf("%d writes failed", failures)
	}
	ledger.audit(t, second.URL)
	raceToPatch(t, second.URL, 1)
	tryOneProduct(t, visitor(t, second.URL, keys.signed), "signed")
}

// withSetting returns a new database in which each session starts with the setting.
func withSetting(t *testing.T, setting string) string {
	t.Helper()
	database := databases.Postgres(t)
	dbtest.Exec(t, database, fmt.Sprintf("DO $$ BEGIN EXECUTE format($f$ALTER DATABASE %%I SET %s$f$, current_database()); END $$", setting))
	return database
}

func TestLoadUnderAnotherDefaultIsolation(t *testing.T) {
	t.Parallel()
	for _, level := range []string{"repeatable read", "serializable"} {
		database := withSetting(t, "default_transaction_isolation = '"+level+"'")
		other := sample.Launch(t, sample.Command(t, database))
		s := sample.StartOn(t, database)
		raceToPatch(t, other.Ready(t).URL, 1)
		inParallel(32, func(i int) {
			reply, err := harness.Do(http.DefaultClient, s.NewRequest(t, "PATCH /products/2", fmt.Sprintf(`{"priceCents":%d}`, i), asOperator, sendsJSON, "If-Match: *"))
			if err != nil || reply.Status != 200 {
				t.Errorf("%s: one of many writes to a row got %d %q, %v", level, reply.Status, reply.Body, err)
			}
		})
		s.Send(t, "GET /products/2", "", wantsJSON).Expect(t, 200, `"version":32`)
	}
}

func TestLoadUnderALockTimeout(t *testing.T) {
	t.Parallel()
	database := withSetting(t, "lock_timeout = '100ms'")
	s := sample.StartOn(t, database)
	patch := func() harness.Reply {
		return s.Send(t, "PATCH /products/1", `{}`, asOperator, sendsJSON, "If-Match: *")
	}
	rival, err := dbtest.Connect(t, database).BeginTx(t.Context(), nil)
	harness.NoError(t, err)
	_, err = rival.ExecContext(t.Context(), "SELECT 1 FROM products WHERE id = 1 FOR UPDATE")
	harness.NoError(t, err)
	patch().Expect(t, 503)
	s.Send(t, "GET /products/1", "").Expect(t, 200)
	harness.NoError(t, rival.Rollback())
	patch().Expect(t, 200)
}

func TestLoadAfterAQuickRestartOfPostgres(t *testing.T) {
	t.Parallel()
	postgres := dbtest.NewPostgres(t)
	s := sample.StartOn(t, postgres.NewDatabase(t))
	expectReads(t, s)
	for _, mode := range []string{"fast", "immediate"} {
		postgres.Stop(t, mode)
		postgres.Start(t)
		expectReads(t, s)
	}
	postgres.Stop(t, "fast")
	postgres.Start(t)
	tryOneProduct(t, operator(t, s.URL), "written at once")
}
