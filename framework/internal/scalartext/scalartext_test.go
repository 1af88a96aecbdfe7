package scalartext_test

import (
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework/internal/scalartext"
)

// The syntaxes differ on purpose: each is what one protocol's peers may send.
func TestEachSyntaxKeepsItsGrammar(t *testing.T) {
	texts := []string{"-1", "100", "+1", "01", "1.5e3", ".5", "0x1p2", "1e999", "NaN", "Inf", " 1", ""}
	for syntax, want := range map[scalartext.Syntax]struct{ ints, floats []string }{
		scalartext.Go: {
			ints:   []string{"-1", "+1", "01"},
			floats: []string{"-1", "100", "+1", "01", "1.5e3", ".5", "0x1p2"},
		},
		scalartext.Decimal: {
			ints:   []string{"-1", "+1", "01"},
			floats: []string{"-1", "100", "+1", "01", "1.5e3", ".5"},
		},
		scalartext.JSON: {
			ints:   []string{"-1"},
			floats: []string{"-1", "100", "1.5e3"},
		},
	} {
		for _, text := range texts {
			if _, ok := syntax.Int(text, -1, 99); ok != slices.Contains(want.ints, text) {
				t.Errorf("syntax %d: Int(%q) reports %v", syntax, text, ok)
			}
			if _, ok := syntax.Float(text, 64); ok != slices.Contains(want.floats, text) {
				t.Errorf("syntax %d: Float(%q) reports %v", syntax, text, ok)
			}
		}
	}
}
