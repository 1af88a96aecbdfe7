package diag

import (
	"fmt"
	"iter"
	"strings"
)

const (
	// maxComparisons keeps the work linear where a large schema has an error in
	// every declaration. Errors beyond it are reported without a suggestion.
	maxComparisons = 200_000
	maxNameLength  = 64
)

// A Suggester finds the name that a typo was meant to be. The zero Suggester is
// ready to use, for one file.
type Suggester struct{ comparisons int }

// Hint returns `; did you mean "x"?` for the known name nearest to name, and
// otherwise if none is near.
func (s *Suggester) Hint(name string, known iter.Seq[string], otherwise string) string {
	best := ""
	least := 0
	for candidate := range known {
		s.comparisons++
		if s.comparisons > maxComparisons {
			return otherwise
		}
		edits, near := Near(name, candidate)
		if near && (best == "" || edits < least || edits == least && candidate < best) {
			best = candidate
			least = edits
		}
	}
	if best == "" {
		return otherwise
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// Near reports whether name could be a slip for known, and by how many edits.
// Letter case and underscores are free.
func Near(name, known string) (edits int, near bool) {
	if len(name) > maxNameLength || len(known) > maxNameLength {
		return 0, false
	}
	a, b := fold(name), fold(known)
	edits = distance(a, b)
	return edits, edits <= max(1, len(a)/3) && edits < max(len(a), len(b))
}

func fold(name string) []rune {
	return []rune(strings.ToLower(strings.ReplaceAll(name, "_", "")))
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
