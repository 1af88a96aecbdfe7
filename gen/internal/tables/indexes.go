package tables

import (
	"slices"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// Indexed returns the fields of each b-tree index of m: its key, its uniques, its
// @@index lines, and the columns of relations that none of those starts with.
func Indexed(schema *model.Schema, m *model.Model) [][]*model.Field {
	indexed := [][]*model.Field{{m.ID}}
	for _, index := range indexesOf(schema, m) {
		if index.Using == "" || index.Using == "btree" {
			indexed = append(indexed, index.Fields)
		}
	}
	return indexed
}

type fieldIndex struct {
	model.Index
	unique bool
}

// indexesOf returns every index of m but that of its key.
func indexesOf(schema *model.Schema, m *model.Model) []fieldIndex {
	var indexes []fieldIndex
	for _, f := range m.Fields {
		if f.Unique && !f.ID && f.Relation == nil {
			indexes = append(indexes, fieldIndex{model.Index{Fields: []*model.Field{f}}, true})
		}
	}
	for _, fields := range m.Uniques {
		indexes = append(indexes, fieldIndex{model.Index{Fields: fields}, true})
	}
	for _, index := range m.Indexes {
		indexes = append(indexes, fieldIndex{Index: index})
	}
	joined := joinedFields(schema)
	for _, f := range m.Fields {
		leads := func(index fieldIndex) bool { return index.Fields[0] == f && index.Using == "" && index.Opclass == "" }
		if joined[f] && !f.ID && !slices.ContainsFunc(indexes, leads) {
			indexes = append(indexes, fieldIndex{Index: model.Index{Fields: []*model.Field{f}}})
		}
	}
	return indexes
}

func joinedFields(schema *model.Schema) map[*model.Field]bool {
	joined := map[*model.Field]bool{}
	for _, m := range schema.Models {
		for _, f := range m.Fields {
			if f.Relation != nil {
				joined[f.Relation.Local] = true
				joined[f.Relation.Remote] = true
			}
		}
	}
	return joined
}
