package caching_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
)

func TestNginxRevalidatesWithAnEarly304(t *testing.T) {
	var version, work atomic.Int32
	s := harness.Serve(t)
	report := func(ctx context.Context, _ struct{}) (int32, error) {
		framework.ResponseHeader(ctx).Set("Cache-Control", "max-age=1")
		if err := framework.CheckPreconditions(ctx, fmt.Sprintf(`"%d"`, version.Load()), time.Time{}); err != nil {
			return 0, err
		}
		work.Add(1)
		return version.Load(), nil
	}
	framework.Handle(s.API, "GET /one-type", report, framework.WithResponseTypes("application/json"))
	framework.Handle(s.API, "GET /two-types", report)
	cache := harness.Endpoint{URL: harness.Nginx(t, "proxy_cache_path cache keys_zone=api:1m;", "proxy_pass "+s.URL+`;
		proxy_http_version 1.1; proxy_cache api; proxy_cache_revalidate on; add_header X-Cache $upstream_cache_status;`)}

	harness.Eventually(t, "nginx has revalidated its copy", func() bool {
		return cache.Send(t, "GET /one-type", "").Expect(t, 200, "0").Header.Get("X-Cache") == "REVALIDATED"
	})
	if work.Load() != 1 {
		t.Errorf("the work was done %d times", work.Load())
	}
	version.Store(7)
	harness.Eventually(t, "nginx has the new version", func() bool { return cache.Send(t, "GET /one-type", "").Body == "7" })

	cache.Send(t, "GET /two-types", "", "Accept: application/cbor").Expect(t, 200, "\x07")
	if got := cache.Send(t, "GET /two-types", "", "Accept: application/json"); got.Body != "7" {
		t.Errorf("a client that asks for JSON got %q", got.Body)
	}
}
