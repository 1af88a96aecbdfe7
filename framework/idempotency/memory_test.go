package idempotency_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/idempotency"
)

// service is called in memory, so that a test can choose the client's address and the time.
type service struct {
	*testing.T
	handler http.Handler
}

type work struct {
	Bytes   int `query:"bytes"`
	Minutes int `query:"minutes"`
}

func newService(t *testing.T, options ...idempotency.Option) service {
	e := echo.New()
	api := framework.New(e, framework.WithIdempotency(idempotency.InMemory(options...)),
		framework.WithAuthenticator(func(_ context.Context, r *http.Request) (string, bool, error) {
			name := r.Header.Get("X-Name")
			return name, name != "", nil
		}))
	framework.Handle(api, "POST /work", func(ctx context.Context, in work) (string, error) {
		select {
		case <-time.After(time.Duration(in.Minutes) * time.Minute):
			return strings.Repeat("x", in.Bytes), nil
		case <-ctx.Done():
			return "", ctx.Err()
		}
	})
	return service{t, e}
}

// call returns the status, with "replay" after it for one. A caller with a colon is an anonymous one's address.
func (s service) call(ctx context.Context, caller, key, query string) string {
	request := httptest.NewRequestWithContext(ctx, http.MethodPost, "/work?"+query, nil)
	request.Header.Set("Idempotency-Key", key)
	if strings.Contains(caller, ":") {
		request.RemoteAddr = caller
	} else {
		request.Header.Set("X-Name", caller)
	}
	response := httptest.NewRecorder()
	s.handler.ServeHTTP(response, request)
	if response.Header().Get("Idempotency-Replayed") != "" {
		return fmt.Sprint(response.Code, " replay")
	}
	return fmt.Sprint(response.Code)
}

func (s service) expect(caller, key, query, want string) {
	s.Helper()
	if got := s.call(s.Context(), caller, key, query); got != want {
		s.Errorf("the key %s of %s got %s, want %s", key, caller, got, want)
	}
}

// fill sends new keys until one is refused, and returns how many were taken.
func (s service) fill(caller, query string) (count int) {
	for s.call(s.Context(), caller, fmt.Sprint(caller, count), query) == "200" {
		count++
	}
	return count
}

func TestAKeyIsKeptFor24HoursAndThenMakesRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newService(t, idempotency.WithMaxBytes(64<<10))
		taken := s.fill("ann", "")
		time.Sleep(24*time.Hour - time.Second)
		s.expect("ann", "ann0", "", "200 replay")
		s.expect("ann", "new", "", "429")
		time.Sleep(time.Second)
		if again := s.fill("ann", ""); again != taken || taken < 30 {
			t.Errorf("%d keys were taken at first, and %d a day later", taken, again)
		}
	})
}

func TestASlowHandlerKeepsItsKeyAndOutlivesItsClientByFiveMinutes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newService(t)
		ctx, leave := context.WithCancel(t.Context())
		go s.call(ctx, "ann", "short", "minutes=4")
		go s.call(ctx, "ann", "long", "minutes=6")
		time.Sleep(time.Second)
		leave()
		time.Sleep(3 * time.Minute)
		s.expect("ann", "short", "minutes=4", "409")
		time.Sleep(4 * time.Minute)
		s.expect("ann", "short", "minutes=4", "200 replay")
		s.expect("ann", "long", "minutes=6", "200")
	})
}

func TestOneCallerNeitherPushesNorLocksOthersOut(t *testing.T) {
	s := newService(t, idempotency.WithMaxBytes(1<<20))
	s.expect("ann", "k", "", "200")
	s.fill("mallory", "bytes=50000")
	s.expect("mallory", "more", "", "429")
	s.expect("mallory", "mallory0", "bytes=50000", "200 replay")
	s.expect("ann", "k", "", "200 replay")
	if count := s.fill("bob", ""); count < 400 {
		t.Errorf("another caller had room for %d keys", count)
	}
}

func TestAnonymousCallersLeaveRoomForOthers(t *testing.T) {
	s := newService(t, idempotency.WithMaxBytes(1<<20))
	s.fill("[2001:db8::1]:1", "")
	s.expect("[2001:db8::2]:2", "new", "", "429")
	for host := range 100 {
		s.fill(fmt.Sprintf("192.0.2.%d:1", host), "")
	}
	s.expect("198.51.100.1:1", "new", "", "503")
	s.expect("198.51.100.1:1", "192.0.2.0:10", "", "200 replay")
	if count := s.fill("ann", ""); count < 300 {
		t.Errorf("a caller had room for %d keys", count)
	}
}

func TestAnAnswerWithNoRoomStillKeepsItsKey(t *testing.T) {
	s := newService(t, idempotency.WithMaxBytes(64<<10))
	s.expect("ann", "k", "bytes=30000", "200")
	s.expect("ann", "k", "bytes=30000", "409")
}

func TestAFullStoreStaysWithinItsBytes(t *testing.T) {
	const maxBytes = 4 << 20
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	s := newService(t, idempotency.WithMaxBytes(maxBytes))
	s.expect("first", "k", "", "200")
	before := heap()
	callers := 0
	for s.call(t.Context(), fmt.Sprint(callers), "k", "") == "200" {
		callers++
	}
	if grown := heap() - before; grown > maxBytes || grown < maxBytes/2 {
		t.Errorf("the heap grew by %d bytes for a store of %d", grown, maxBytes)
	}
	s.expect("first", "k", "", "200 replay")
}
