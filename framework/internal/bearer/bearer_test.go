package bearer_test

import (
	"testing"

	"github.com/cratewire/cratewire/framework/internal/bearer"
)

func TestToken(t *testing.T) {
	for header, want := range map[string]string{
		bearer.Header("a.b"): "a.b",
		"bEARER   abc ":      "abc",
		"Bearer":             "",
		"Bearerabc":          "",
		"Basic abc":          "",
		"":                   "",
	} {
		if got := bearer.Token(header); got != want {
			t.Errorf("Token(%q) = %q, want %q", header, got, want)
		}
	}
}
