package scalartext_test

import (
	"slices"
	"testing"
	"time"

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

func TestISO8601(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-29T01:02:03.5+05:30":         "2024-02-29T01:02:03.5+05:30",
		"2024-02-29T01:02:03.123456789-01:00": "2024-02-29T01:02:03.123456789-01:00",
		"2024-02-29T01:02Z":                   "2024-02-29T01:02:00Z",
		"20240229T010203,25-0800":             "2024-02-29T01:02:03.25-08:00",
		"20240229T0102+00":                    "2024-02-29T01:02:00Z",

		"2023-02-29T01:02Z":               "",
		"2024-02-29T1:02:03Z":             "",
		"2024-02-29T010203Z":              "",
		"2024-02-29T01:02:03":             "",
		"2024-02-29T01:02:03+24:00":       "",
		"2024-02-29T01:02:03.1234567891Z": "",
	} {
		got := ""
		if value, ok := scalartext.ISO8601(text); ok {
			got = value.Format(time.RFC3339Nano)
		}
		if got != want {
			t.Errorf("ISO8601(%q) = %q, want %q", text, got, want)
		}
	}
}
