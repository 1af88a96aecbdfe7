// Package reframe_test calls Reframe servers from Node and through nginx.
package reframe_test

import (
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/reframe"
)

func TestMain(m *testing.M) { harness.Main(m) }

// startRouter runs examples/reframe-router, and returns its URL and the first CID that it knows.
func startRouter(t *testing.T) (url string, key cid.Cid) {
	t.Helper()
	router := harness.Launch(t, exec.Command(harness.Build(t, "./examples/reframe-router"), "-addr", "127.0.0.1:0"))
	url = router.Printed(t, ` on (\S+)/reframe\n`)
	key, err := cid.Decode(router.Printed(t, `\{"/":"(\w+)"\}`))
	harness.NoError(t, err)
	return url, key
}

func TestNodeCallsInAllThreeForms(t *testing.T) {
	url, _ := startRouter(t)
	output := harness.RunNode(t, "reframe.mjs", url+"/reframe")
	if strings.Count(output, "ok: ") != 4 {
		t.Errorf("the client printed\n%s", output)
	}
}

func TestARepeatedCallIsAHitInNginx(t *testing.T) {
	type request struct{ Key cid.Cid }
	type response struct{ Providers []any }
	findProviders := reframe.Method[request, response]{Name: "FindProviders", Cachable: true}

	url, key := startRouter(t)
	proxy := startCache(t, url, "")
	for _, cache := range []string{"MISS", "HIT"} {
		for _, mediaType := range []string{reframe.MediaTypeCBOR, reframe.MediaTypeJSON} {
			var header http.Header
			c := newClient(t, proxy, client.WithAccept(mediaType), client.WithHeaderCapture(&header))
			var counts []int
			for found, err := range reframe.Stream(t.Context(), c, findProviders, request{key}) {
				harness.NoError(t, err)
				counts = append(counts, len(found.Providers))
			}
			if !slices.Equal(counts, []int{2}) || header.Get("X-Cache") != cache || header.Get("Content-Type") != mediaType {
				t.Errorf("want a %s of %s, got %v with %v", cache, mediaType, counts, header)
			}
		}
	}
}
