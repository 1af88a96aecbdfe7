package policy

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// RefusesAnonymous reports whether c fails for an anonymous caller, whatever the
// input and the row hold. If in doubt it reports false, as it may for terms on the
// input or the row that contradict each other.
func RefusesAnonymous(c Condition) bool {
	return BeforeStore(rewrite(c, forAnonymous)) == Never
}

// forAnonymous replaces a leaf that such a caller decides. Any other leaf that reads
// a claim comes after a [SignedIn], which decides for both.
func forAnonymous(leaf Condition) Condition {
	switch leaf := leaf.(type) {
	case SignedIn:
		return Const(leaf.Negated)
	case Stored:
		// No row matches a missing claim. The opposite, of a deny rule, is left to the store.
		needsMatch := !leaf.Negated && !holdsForNoRows(leaf.Compare.Left) && !holdsForNoRows(leaf.Compare.Right)
		if needsMatch && ReadsClaims(leaf) {
			return Never
		}
	}
	return leaf
}

// holdsForNoRows reports a path through "every" or "none", whose comparison can hold
// although no related row meets it.
func holdsForNoRows(value model.Value) bool {
	row, ok := value.(*model.RowValue)
	return ok && (slices.Contains(row.Quantifiers, model.Every) || slices.Contains(row.Quantifiers, model.None))
}
