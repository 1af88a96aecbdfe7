//go:build soak

package gen_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestSoakNewServicesOfPublicSchemasPassTheirTests(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Vectors(t, "cstack", "valid"), "*.cstack"))
	t.Logf("%d schemas", len(paths))
	odd, _ := filepath.Glob("internal/cstackgo/testdata/*.cstack")
	newServices(t, slices.Concat(paths, odd), "vet ./...", "test ./...")
}
