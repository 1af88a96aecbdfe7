package cose_test

import (
	"errors"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
)

func clockOffBy(offset time.Duration) cose.Option {
	return cose.WithClock(func() time.Time { return time.Now().Add(offset) })
}

func TestWindow(t *testing.T) {
	keys := newKeys(newEd25519)
	synctest.Test(t, func(t *testing.T) {
		for offset, want := range map[time.Duration]string{
			-11 * time.Second: "stale", -10 * time.Second: "", 10 * time.Second: "", 11 * time.Second: "future",
		} {
			_, err := keys.server(cose.WithWindow(10*time.Second)).Open(t.Context(), sealedRequest(t, keys.client(clockOffBy(offset))))
			wantError(t, err, want)
		}
	})
}

// A request from a clock that is ahead stays in the window for twice its length.
func TestNoMomentAllowsAReplay(t *testing.T) {
	keys := newKeys(newEd25519)
	synctest.Test(t, func(t *testing.T) {
		server := keys.server(cose.WithWindow(time.Minute))
		request := sealedRequest(t, keys.client(clockOffBy(time.Minute)))
		must(server.Open(t.Context(), request))
		for elapsed := time.Duration(0); elapsed < 3*time.Minute; elapsed += 1500 * time.Millisecond {
			want := "replay"
			if elapsed > 2*time.Minute {
				want = "stale"
			}
			_, err := server.Open(t.Context(), request)
			wantError(t, err, want)
			time.Sleep(1500 * time.Millisecond)
		}
	})
}

func TestSlowStoreAllowsNoReplay(t *testing.T) {
	keys := newKeys(newEd25519)
	synctest.Test(t, func(t *testing.T) {
		memory := cose.NewMemoryNonceStore(10)
		delay := time.Duration(0)
		server := keys.server(cose.WithNonceStore(storeFunc(func(nonce string, expires time.Time) (bool, error) {
			time.Sleep(delay)
			return memory.Add(t.Context(), nonce, expires)
		})))
		request := sealedRequest(t, keys.client())
		must(server.Open(t.Context(), request))
		delay = time.Hour
		_, err := server.Open(t.Context(), request)
		wantError(t, err, "stale")
	})
}

func TestOneOfManyCopiesIsTaken(t *testing.T) {
	keys := newKeys(newEd25519)
	store := cose.WithNonceStore(cose.NewMemoryNonceStore(10))
	replicas := []*cose.Server{keys.server(store), keys.server(store)}
	request := sealedRequest(t, keys.client())
	var taken atomic.Int32
	var group sync.WaitGroup
	for i := range 32 {
		group.Go(func() {
			if _, err := replicas[i%2].Open(t.Context(), request); err == nil {
				taken.Add(1)
			}
		})
	}
	group.Wait()
	if taken.Load() != 1 {
		t.Errorf("%d copies were taken, want 1", taken.Load())
	}
}

func TestCallersCannotUseUpEachOthersNonces(t *testing.T) {
	first := newKeys(newEd25519)
	second := keyPair{first.service, newEd25519()}
	server := must(cose.NewServer(service, first.service, publicKeys(first.caller, second.caller)))
	for _, keys := range []keyPair{first, second} {
		_, err := server.Open(t.Context(), sealedRequest(t, keys.client(cose.WithNonce(make([]byte, 16)))))
		wantError(t, err, "")
	}
}

func TestStoreSeesOnlyVerifiedRequests(t *testing.T) {
	keys := newKeys(newEd25519)
	down := errors.New("connection refused")
	var seen []string
	server := keys.server(cose.WithNonceStore(storeFunc(func(nonce string, _ time.Time) (bool, error) {
		seen = append(seen, nonce)
		return true, down
	})))
	forged := sealedRequest(t, keys.client())
	forged.Path = "/other"
	for _, request := range []*envelope.Request{forged, sealedRequest(t, keys.client(clockOffBy(-time.Hour)))} {
		if _, err := server.Open(t.Context(), request); err == nil || len(seen) > 0 {
			t.Fatalf("the error is %v, and the store saw %q", err, seen)
		}
	}
	_, err := server.Open(t.Context(), sealedRequest(t, keys.client()))
	if !errors.Is(err, envelope.ErrUnavailable) || !errors.Is(err, down) {
		t.Errorf("the error is %v, want ErrUnavailable and its cause", err)
	}
	if len(seen) != 1 || !regexp.MustCompile(`^[0-9a-f]{64}$`).MatchString(seen[0]) {
		t.Errorf("the store saw %q, want 64 hex digits", seen)
	}
}

func TestMemoryStoreNeverForgetsEarly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := cose.NewMemoryNonceStore(2)
		add := func(nonce string, keep time.Duration, want bool, wantErr string) {
			t.Helper()
			added, err := store.Add(t.Context(), nonce, time.Now().Add(keep))
			wantError(t, err, wantErr)
			if added != want {
				t.Errorf("adding %s reported %v", nonce, added)
			}
		}
		add("long", time.Hour, true, "")
		add("short", 1900*time.Millisecond, true, "")
		add("third", time.Hour, false, "full")
		time.Sleep(1900 * time.Millisecond)
		add("short", time.Hour, false, "")
		add("third", time.Hour, false, "full")
		time.Sleep(100 * time.Millisecond)
		add("third", time.Hour, true, "")
		add("long", time.Hour, false, "")
	})
}

// BenchmarkMemoryNonceStore fills a store of the default size.
func BenchmarkMemoryNonceStore(b *testing.B) {
	const capacity = 1 << 20
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		before := heap()
		store := cose.NewMemoryNonceStore(capacity)
		expires := time.Now().Add(time.Hour)
		for i := range capacity {
			must(store.Add(b.Context(), strconv.Itoa(i), expires.Add(time.Duration(i%150)*time.Second)))
		}
		b.ReportMetric((heap()-before)/capacity, "B/nonce")
		runtime.KeepAlive(store)
	}
}
