package tables

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// Of returns the tables of a schema in which [Review] finds no error.
func Of(schema *model.Schema) []*Table {
	names := namespace{}
	for _, m := range schema.Models {
		names[PostgresName(m.Segment())] = true
	}
	var all []*Table
	for _, m := range schema.Models {
		b := builder{names: names, table: m.Segment(), model: m}
		all = append(all, &Table{
			Named:      Named{Name: b.table, RenamedFrom: formerTable(m), Label: m.Name, Pos: m.Pos},
			SoftDelete: m.SoftDelete,
			Columns:    b.columns(),
			Indexes:    b.indexes(schema),
		})
	}
	return all
}

// formerTable reads @@rename, which names a table, or with a capital a model.
func formerTable(m *model.Model) string {
	from := m.Rename.From
	if from == strings.ToLower(from) {
		return from
	}
	former := model.Model{Record: model.Record{Decl: model.Decl{Name: from}}}
	return former.Segment()
}

type builder struct {
	names namespace
	table string
	model *model.Model
}

func (b builder) columns() []*Column {
	var columns []*Column
	for _, f := range b.model.Fields {
		if f.Relation == nil {
			columns = append(columns, b.column(f))
		}
	}
	if b.model.SoftDelete && !slices.ContainsFunc(columns, func(c *Column) bool { return c.Name == DeletedAt }) {
		named := Named{Name: DeletedAt, Label: b.model.Name + ".deletedAt", Pos: b.model.Pos}
		columns = append(columns, &Column{Named: named, Type: Type{Scalar: DateTime}, Nullable: true})
	}
	return columns
}

func (b builder) column(f *model.Field) *Column {
	c := &Column{
		Named:      Named{Name: model.SnakeCase(f.Name), RenamedFrom: model.SnakeCase(f.Rename.From), Label: b.model.Name + "." + f.Name, Pos: f.Pos},
		Type:       typeOf(f),
		Key:        f.ID,
		Nullable:   f.Type.Optional,
		Default:    DefaultOf(f),
		Checks:     checksOf(f),
		References: b.references(f),
	}
	// The store gives a version and a list these values anyway. As defaults they
	// also serve the rows that are there when the column is added.
	switch {
	case c.Default.Kind == FromCaller:
		c.Default = Default{}
	case f.Version:
		c.Default = Default{Kind: Literal, Text: "0"}
	case f.Type.List && (c.Default.Kind == NoDefault || c.Default.Kind == Unfilled):
		c.Default = Default{Kind: Literal}
	}
	for i, check := range c.Checks {
		c.Checks[i].Name = b.names.name(b.table, c.Name+"_"+string(check.Kind), "check")
	}
	return c
}

func typeOf(f *model.Field) Type {
	t := Type{Scalar: Scalar(f.Type.Kind.String()), List: f.Type.List, Dimensions: f.Type.Dimensions}
	if f.Type.IsText() {
		t.Scalar = String
	}
	return t
}

var enforced = map[model.ValidatorKind]CheckKind{model.Range: RangeCheck, model.Length: LengthCheck, model.ISO4217: CurrencyCheck}

func checksOf(f *model.Field) []Check {
	var checks []Check
	if f.Type.Kind == model.KindEnum {
		check := Check{Kind: EnumCheck}
		for _, variant := range f.Type.Enum.Variants {
			check.Variants = append(check.Variants, variant.Name)
		}
		slices.Sort(check.Variants)
		checks = append(checks, check)
	}
	for _, v := range f.Validators {
		if !f.DBEnforce || !isEnforceable(v) {
			continue
		}
		i := slices.IndexFunc(checks, func(c Check) bool { return c.Kind == enforced[v.Kind] })
		if i < 0 {
			i = len(checks)
			checks = append(checks, Check{Kind: enforced[v.Kind]})
		}
		check := &checks[i]
		if v.Min != nil && (check.Min == nil || *v.Min > *check.Min) {
			check.Min = v.Min
		}
		if v.Max != nil && (check.Max == nil || *v.Max < *check.Max) {
			check.Max = v.Max
		}
	}
	slices.SortFunc(checks, func(a, b Check) int { return cmp.Compare(a.Kind, b.Kind) })
	return checks
}

func isEnforceable(v model.Validator) bool { return enforced[v.Kind] != "" }

var actions = map[string]string{"Cascade": "CASCADE", "Restrict": "RESTRICT", "SetNull": "SET NULL", "SetDefault": "SET DEFAULT"}

// references returns the foreign keys of a column. Relations that link the same two
// fields share one.
func (b builder) references(local *model.Field) []Reference {
	var references []Reference
	for _, f := range b.model.Fields {
		if f.Relation == nil || f.Relation.Local != local || !HasForeignKey(b.model, f) {
			continue
		}
		table, column := f.Type.Model.Segment(), model.SnakeCase(f.Relation.Remote.Name)
		i := slices.IndexFunc(references, func(r Reference) bool { return r.Table == table && r.Column == column })
		if i < 0 {
			i = len(references)
			name := b.names.name(b.table, model.SnakeCase(local.Name), "fkey")
			references = append(references, Reference{Name: name, Table: table, Column: column})
		}
		if hasAction(f) {
			references[i].OnDelete = actions[f.Relation.OnDelete]
			references[i].OnUpdate = actions[f.Relation.OnUpdate]
		}
	}
	return references
}

func (b builder) indexes(schema *model.Schema) []Index {
	var indexes []Index
	for _, from := range indexesOf(schema, b.model) {
		index := Index{Unique: from.unique, Using: strings.ToLower(from.Using), Opclass: strings.ToLower(from.Opclass)}
		for _, f := range from.Fields {
			index.Columns = append(index.Columns, model.SnakeCase(f.Name))
		}
		if slices.ContainsFunc(indexes, index.IsLike) {
			continue
		}
		middle, suffix := strings.Join(index.Columns, "_"), "idx"
		if index.Using != "" {
			middle += "_" + index.Using
		}
		if index.Unique {
			suffix = "key"
		}
		index.Name = b.names.name(b.table, middle, suffix)
		indexes = append(indexes, index)
	}
	return indexes
}

// IsLike reports whether two indexes of a table differ in no more than their names.
func (i Index) IsLike(other Index) bool {
	return slices.Equal(i.Columns, other.Columns) && i.Unique == other.Unique && i.Using == other.Using && i.Opclass == other.Opclass
}
