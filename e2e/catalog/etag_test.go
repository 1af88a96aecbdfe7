package catalog_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestIfNoneMatchChangesNothing(t *testing.T) {
	s := sample.Start(t)
	before := s.Send(t, "GET /products/1", "", wantsJSON).Expect(t, 200)
	for _, tag := range []string{`*`, `"0"`, `W/"0"`} {
		headers := []string{asOperator, sendsJSON, "If-Match: *", "If-None-Match: " + tag}
		s.Send(t, "PATCH /products/1", `{"name": "changed"}`, headers...).Expect(t, 412, "If-None-Match")
		s.Send(t, "DELETE /products/1", "", headers...).Expect(t, 412, "If-None-Match")
		s.Send(t, "DELETE /products/999", "", headers...).Expect(t, 404)
	}
	s.Send(t, "GET /products/1", "", wantsJSON).Expect(t, 200, before.Body)
	s.Send(t, "DELETE /products/1", "", asOperator, "If-Match: *", `If-None-Match: "7"`).Expect(t, 200)
}

func TestETagsBehindNginxWithGzip(t *testing.T) {
	const compresses = "gzip on; gzip_types application/json; gzip_min_length 1;"
	behindNginx := func(t *testing.T, httpDirectives, locationDirectives string) harness.Endpoint {
		passes := "proxy_pass " + sample.Start(t).TappedURL(t) + "; proxy_http_version 1.1;"
		return harness.Endpoint{URL: harness.Nginx(t, compresses+httpDirectives, passes+locationDirectives)}
	}
	// Go's client asks for gzip by itself, as a browser does.
	expectTag := func(t *testing.T, proxy harness.Endpoint, want string) {
		t.Helper()
		if got := proxy.Send(t, "GET /products/1", "", wantsJSON).Header.Get("ETag"); got != want {
			t.Fatalf("the ETag is %s, want %s", got, want)
		}
	}
	patch := func(t *testing.T, proxy harness.Endpoint, tag string) harness.Reply {
		return proxy.Send(t, "PATCH /products/1", `{"name": "changed"}`, asOperator, sendsJSON, wantsJSON, "If-Match: "+tag)
	}

	t.Run("the message names the cause and the cure", func(t *testing.T) {
		proxy := behindNginx(t, "", "")
		expectTag(t, proxy, `W/"0"`)
		patch(t, proxy, `W/"0"`).Expect(t, 412, "weak, as nginx does with gzip", `Send \"0\"`)
		patch(t, proxy, `"0"`).Expect(t, 200)
	})
	t.Run("gzip off", func(t *testing.T) {
		proxy := behindNginx(t, "", documentedDirective(t, `gzip off;`))
		expectTag(t, proxy, `"0"`)
		patch(t, proxy, `"0"`).Expect(t, 200)
	})
	t.Run("nginx restores the tag", func(t *testing.T) {
		proxy := behindNginx(t, documentedDirective(t, `(?s)map \$http_if_match.*?\}`), documentedDirective(t, `proxy_set_header If-Match.*?;`))
		expectTag(t, proxy, `W/"0"`)
		patch(t, proxy, `W/"0"`).Expect(t, 200)
		patch(t, proxy, `W/"0"`).Expect(t, 412, `"version mismatch: expected 0, found 1"`)
		patch(t, proxy, `"1"`).Expect(t, 200)
		proxy.Send(t, "DELETE /products/1", "", asOperator).Expect(t, 412, "If-Match header required")
	})
}

// documentedDirective returns the first match in docs/how-to/deploying.md.
func documentedDirective(t *testing.T, pattern string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "how-to", "deploying.md"))
	harness.NoError(t, err)
	directive := regexp.MustCompile(pattern).Find(page)
	if directive == nil {
		t.Fatalf("docs/how-to/deploying.md has no %s", pattern)
	}
	return string(directive)
}
