//go:build soak

package idempotency_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

// pauses are the states of a slow handler: with a lease, with an open transaction, and with both.
var pauses = map[string]func(pause func()) func(pay func() error) error{
	"before its write": func(pause func()) func(func() error) error {
		return func(pay func() error) error { pause(); return pay() }
	},
	"after its write": func(pause func()) func(func() error) error {
		return func(pay func() error) error { defer pause(); return pay() }
	},
	"after a late write": func(pause func()) func(func() error) error {
		return func(pay func() error) error {
			time.Sleep(time.Second)
			defer pause()
			return pay()
		}
	},
}

// sideBySide runs subtests that mostly wait, however few cores there are.
func sideBySide(t *testing.T, kinds []string, test func(t *testing.T, kind, pause string)) {
	var all sync.WaitGroup
	for _, kind := range kinds {
		for pause := range pauses {
			all.Go(func() { t.Run(kind+" "+pause, func(t *testing.T) { test(t, kind, pause) }) })
		}
	}
	all.Wait()
}

// newDatabase returns a database's own location, and the one for replicas.
func newDatabase(t *testing.T, kind string) (own, served string) {
	own = dbtest.SQLite(t)
	if kind != "sqlite" {
		own = databases.Postgres(t)
	}
	dbtest.Exec(t, own, createPayments)
	if kind == "pooler" {
		return own, dbtest.Bouncer(t, own)
	}
	return own, own
}

func TestSoakAHandlerThatRunsForOverAMinuteKeepsItsKey(t *testing.T) {
	t.Parallel()
	sideBySide(t, []string{"sqlite", "postgres", "pooler"}, func(t *testing.T, kind, pause string) {
		own, database := newDatabase(t, kind)
		slow := servePayments(t, database, pauses[pause](func() { time.Sleep(75 * time.Second) }))
		other := servePayments(t, database, atOnce)
		if kind == "sqlite" && pause != "before its write" {
			other = slow // Another process would wait for the file's lock.
		}
		var first sync.WaitGroup
		first.Go(func() { pay(t, slow).Expect(t, 200) })
		for range 13 {
			time.Sleep(5 * time.Second)
			pay(t, other).Expect(t, 409, "IDEMPOTENCY_KEY_IN_USE")
		}
		first.Wait()
		pay(t, other).Expect(t, 200, "paid")
		expectOnePayment(t, own)
	})
}

func TestSoakTheKeyOfAHostThatDiesSilentlyIsFreeWithinAMinute(t *testing.T) {
	t.Parallel()
	sideBySide(t, []string{"postgres", "pooler"}, func(t *testing.T, kind, pause string) {
		own, database := newDatabase(t, kind)
		var network link
		died := make(chan struct{})
		doomed := servePayments(t, network.to(t, database), pauses[pause](func() {
			time.Sleep(time.Second)
			network.isDead.Store(true)
			close(died)
			<-t.Context().Done()
		}))
		other := servePayments(t, database, atOnce)
		go harness.Do(http.DefaultClient, doomed.NewRequest(t, "POST /pay", "", "Idempotency-Key: k")) //nolint:errcheck // It gets no answer.
		<-died
		start := time.Now()
		pay(t, other).Expect(t, 409)
		for pay(t, other).Status == http.StatusConflict && time.Since(start) < time.Minute {
			time.Sleep(time.Second)
		}
		pay(t, other).Expect(t, 200, "paid")
		t.Logf("free after %v", time.Since(start).Round(time.Second))
		expectOnePayment(t, own)
	})
}
