package tables

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// HasForeignKey reports whether a relation field of m gives its table a foreign key.
// A to-one relation to a key or a unique field does, but of the two sides of a
// one-to-one only the dependent one: with both, neither row could be written first.
func HasForeignKey(m *model.Model, relation *model.Field) bool {
	if !canRefer(relation) {
		return false
	}
	i := slices.IndexFunc(relation.Type.Model.Fields, func(f *model.Field) bool {
		return canRefer(f) && f.Type.Model == m &&
			f.Relation.Local == relation.Relation.Remote && f.Relation.Remote == relation.Relation.Local
	})
	if i < 0 {
		// A key is never null, and one that is generated was not taken from another row.
		local := relation.Relation.Local
		return !local.ID || hasAction(relation) || !relation.Type.Optional && !isGenerated(local)
	}
	return dependsOn(relation, relation.Type.Model.Fields[i])
}

func canRefer(f *model.Field) bool {
	r := f.Relation
	return r != nil && !f.Type.List && r.Local != r.Remote && (r.Remote.ID || r.Remote.Unique && !r.Local.ID)
}

// dependsOn chooses between the two sides of a one-to-one by the first sign that
// tells them apart.
func dependsOn(side, other *model.Field) bool {
	signs := []func(*model.Field) bool{
		hasAction,
		func(f *model.Field) bool { return !isGenerated(f.Relation.Local) },
		func(f *model.Field) bool { return f.Relation.Local.Type.Optional },
		func(f *model.Field) bool { return !f.Type.Optional },
	}
	for _, sign := range signs {
		if sign(side) != sign(other) {
			return sign(side)
		}
	}
	return side.Pos.Compare(other.Pos) > 0
}

func hasAction(f *model.Field) bool { return f.Relation.OnDelete != "" || f.Relation.OnUpdate != "" }

func isGenerated(f *model.Field) bool {
	kind := DefaultOf(f).Kind
	return kind == NextNumber || kind == RandomID
}
