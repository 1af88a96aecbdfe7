package framework_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/cratewire/cratewire/internal/servertest"
)

func registerRoutes(count int) {
	api := servertest.NewEcho().NewAPI()
	for i := range count / 4 {
		prefix := fmt.Sprint("/things", i)
		constant(api, "GET "+prefix, 1, nil)
		addKey(api, "GET "+prefix+"/{id}")
		addKey(api, "DELETE "+prefix+"/{id}")
		addKey(api, "GET /tenants/{tenant}"+prefix+"/{id}")
	}
}

// Bytes show the work that grows with the other routes, and unlike times they do not vary.
func TestRegistrationAllocatesAsMuchForEachRoute(t *testing.T) {
	perRoute := func(count int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		registerRoutes(count)
		runtime.ReadMemStats(&after)
		return (after.TotalAlloc - before.TotalAlloc) / uint64(count)
	}
	if few, many := perRoute(200), perRoute(2000); many > few*3/2 {
		t.Errorf("a route takes %d bytes among 200, and %d among 2,000", few, many)
	}
}

func BenchmarkRegistration(b *testing.B) {
	for _, count := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				registerRoutes(count)
			}
		})
	}
}
