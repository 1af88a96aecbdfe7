package caching_test

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
)

type documentInput struct {
	CacheControl string `query:"cache"`
	Tag          string `query:"tag"`
}

func getDocument(ctx context.Context, in documentInput) (string, error) {
	header := framework.ResponseHeader(ctx)
	if in.Tag != "" {
		header.Set("ETag", in.Tag)
	}
	header.Set("Last-Modified", "Mon, 21 Dec 2026 10:00:00 GMT")
	if in.CacheControl != "" {
		header.Set("Cache-Control", in.CacheControl)
	}
	return "a", nil
}

func TestNoCacheServesOneTypeForAnother(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "GET /doc", getDocument)
	framework.Handle(s.API, "GET /page", func(context.Context, struct{}) (int, error) { return 1, nil },
		framework.WithResponseTypes("application/json"))
	proxy := harness.Nginx(t, "proxy_cache_path cache keys_zone=responses:1m;",
		"proxy_pass "+s.URL+"; proxy_http_version 1.1; proxy_cache responses; proxy_cache_revalidate on;")

	// Each answer shows its type, its first byte and its tag.
	const fetchInTurn = `(async () => {
		const seen = [];
		for (const type of ["cbor", "json", "json", "cbor"]) {
			const response = await fetch(%q, {headers: {Accept: "application/" + type}});
			const bytes = new Uint8Array(await response.arrayBuffer());
			seen.push([response.headers.get("Content-Type"), bytes[0].toString(16), response.headers.get("ETag")].join(" "));
		}
		document.body.textContent = %q + seen.join(", ");
	})()`
	for _, origin := range []string{s.URL, proxy} {
		tab := browser.Open(t, origin+"/page")
		for _, cacheControl := range []string{"", "no-cache", "max-age=0", "max-age=60", "private, max-age=60, must-revalidate", "public, immutable"} {
			for _, tag := range []string{`"0"`, `W/"0"`, ""} {
				path := "/doc?" + url.Values{"cache": {cacheControl}, "tag": {tag}}.Encode()
				tab.Eval(fmt.Sprintf(fetchInTurn, path, path+" "))
				cbor, json := "application/cbor 61 "+tag, "application/json 22 "+tag
				want := fmt.Sprintf("%s %s, %s, %s, %s", path, cbor, json, json, cbor)
				if got := tab.Await("body", path+" "); strings.TrimSpace(got) != strings.TrimSpace(want) {
					t.Errorf("from %s\ngot  %s\nwant %s", origin, got, want)
				}
			}
		}
	}
}
