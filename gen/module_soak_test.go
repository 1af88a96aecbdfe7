//go:build soak

package gen_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestSoakNewServicesOfPublicSchemasPassTheirTests(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Vectors(t, "cstack", "valid"), "*.cstack"))
	paths = slices.DeleteFunc(paths, func(path string) bool {
		text, err := os.ReadFile(path)
		must(t, err)
		return regexp.MustCompile(`(?m)^\s*transport\s+rpc`).Match(text)
	})
	t.Logf("%d REST schemas", len(paths))
	odd, _ := filepath.Glob("internal/cstackgo/testdata/*.cstack")
	newServices(t, slices.Concat(paths, odd), "vet ./...", "test ./...")
}
