package admin_test

import (
	"strings"
	"testing"
)

func TestPagePolicyIsStrict(t *testing.T) {
	got := newMounted(t).ask(t, "GET /_admin/routes", "", asAdmin, "Accept: text/html,application/xml;q=0.9,*/*;q=0.8").is(t, 200, "<!doctype html>")
	policy := got.Header.Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none'; script-src 'sha256-") || strings.Contains(policy, "unsafe") || !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("got the policy %q", policy)
	}
}
