// Package load has what the tests of a service under load share. They are small by
// default, and of full size with the build tag soak.
package load

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

// LargeText makes a row large.
var LargeText = strings.Repeat("x", 50_000)

// Insert fills a table, given with its columns. The values are SQL, in which i counts from 1.
func Insert(tb testing.TB, database string, rows int, table, values string) {
	tb.Helper()
	dbtest.Exec(tb, database, fmt.Sprintf(
		"WITH RECURSIVE numbers (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM numbers WHERE i < %d) INSERT INTO %s SELECT %s FROM numbers",
		rows, table, values))
}

// BusyConnections counts the others to a PostgreSQL database that are in a query or a transaction.
func BusyConnections(tb testing.TB, database string) int {
	tb.Helper()
	return dbtest.Count(tb, database, `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()
		AND backend_type = 'client backend' AND state <> 'idle' AND pid <> pg_backend_pid()`)
}

// StallReaders has [Readers] clients ask for [LargeRows] rows as JSON, and not read them.
// It checks what they cost the service, calls meanwhile, and returns one of the answers.
func StallReaders(t *testing.T, p *harness.Process, e harness.Endpoint, database, request, body string, meanwhile func()) harness.Reply {
	t.Helper()
	before := p.MemoryInMiB(t, "VmRSS")
	finish := e.Stall(t, Readers, request, body, "Accept: application/json", "Content-Type: application/json")
	p.AwaitIdle(t)
	if dbtest.IsPostgres(database) {
		harness.Eventually(t, "no connection waits on a reader", func() bool { return BusyConnections(t, database) == 0 })
	}
	meanwhile()

	peak := p.MemoryInMiB(t, "VmHWM")
	each := (peak - before) / Readers
	t.Logf("%s: the peak was %.0f MiB, or %.1f MiB for each of %d readers", request, peak, each, Readers)
	if each > maxMiBPerReader {
		t.Errorf("%s: a reader takes %.1f MiB", request, each)
	}
	reply := finish()
	if rows := strings.Count(reply.Body, LargeText); rows != LargeRows || !json.Valid([]byte(reply.Body)) {
		t.Errorf("%s: the reader that went on got %d rows, in a body that ends in %q", request, rows, reply.Body[max(0, len(reply.Body)-100):])
	}
	return reply
}
