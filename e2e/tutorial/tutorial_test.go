// Package tutorial_test follows the tutorials and the README's first screen, from their own text.
package tutorial_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestTutorials(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(testenv.Root(), "docs", "tutorial", "*.md"))
	if len(pages) == 0 {
		t.Fatal("the tutorials were not found")
	}
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			follow(t, read(t, page), t.TempDir())
		})
	}
}

func TestTheREADMEsFirstScreen(t *testing.T) {
	t.Parallel()
	firstScreen, _, _ := strings.Cut(read(t, filepath.Join(testenv.Root(), "README.md")), "\n## ")
	follow(t, firstScreen, testenv.Root())
}
