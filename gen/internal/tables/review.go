// Package tables maps a checked schema to the tables that hold its models. The
// generated store and the migrations both ask it, and so cannot disagree.
package tables

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// DeletedAt is the column that marks a row of a @@soft_delete model as deleted.
const DeletedAt = "deleted_at"

// The limits of PostgreSQL and pgvector, which are below those of SQLite.
const (
	maxColumns      = 1600
	maxIndexColumns = 32
	maxDimensions   = 16000
)

var (
	reservedPrefixes = []string{"sqlite_", "pg_", "cratewire_", "cratestack_"}
	systemColumns    = []string{"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}
	plainName        = regexp.MustCompile(`^([A-Za-z_][A-Za-z0-9_]*)?$`)
)

// NeedsPostgres returns the first thing in a schema that SQLite cannot hold. The
// reason is a clause, such as "Post.embedding is a Vector".
func NeedsPostgres(schema *model.Schema) (pos diag.Pos, reason string, needed bool) {
	for _, m := range schema.Models {
		for _, f := range m.Fields {
			if f.Type.Kind == model.KindVector {
				return f.Pos, fmt.Sprintf("%s.%s is a Vector", m.Name, f.Name), true
			}
			if DefaultOf(f).Kind == SQLFunction {
				return f.Default.Pos, fmt.Sprintf("%s.%s has an SQL function as its default", m.Name, f.Name), true
			}
		}
		for _, index := range m.Indexes {
			if index.Using != "" || index.Opclass != "" {
				return index.Pos, fmt.Sprintf("an @@index of %s has using or opclass", m.Name), true
			}
		}
	}
	return viewsNeedPostgres(schema)
}

// Review returns the errors and warnings that a schema has only when its models
// are stored in our tables.
func Review(schema *model.Schema) diag.List {
	var r reviewer
	if pos, reason, needed := NeedsPostgres(schema); needed {
		r.Warnf(pos, "the store is for PostgreSQL alone, since %s", reason)
	}
	tables := map[string]string{}
	for _, m := range schema.Models {
		r.claim(tables, "table", m.Segment(), m.Decl)
		r.model(m)
	}
	for _, view := range schema.Views {
		r.view(view, tables)
	}
	return r.Sorted()
}

type reviewer struct{ diag.List }

// claim refuses a name that another has, as PostgreSQL sees them.
func (r *reviewer) claim(taken map[string]string, what, name string, owner model.Decl) {
	short := PostgresName(name)
	if other, isTaken := taken[short]; isTaken {
		r.Errorf(owner.Pos, "%s and %s would share the %s %s, as PostgreSQL keeps %d bytes of a name; rename one", other, owner.Name, what, short, maxName)
	}
	taken[short] = owner.Name
}

// refuseReservedName is for a model or a view, as kind says.
func (r *reviewer) refuseReservedName(m *model.Model, kind string) {
	for _, prefix := range reservedPrefixes {
		if strings.HasPrefix(m.Segment(), prefix) {
			r.Errorf(m.Pos, "%s would have the table %s, but names that start with %s are reserved; rename the %s", m.Name, m.Segment(), prefix, kind)
		}
	}
}

func (r *reviewer) model(m *model.Model) {
	r.refuseReservedName(m, "model")
	columns := map[string]string{}
	for _, f := range m.Fields {
		r.fieldDefault(m, f)
		if f.Relation != nil {
			r.relation(m, f)
			continue
		}
		r.claim(columns, "column", model.SnakeCase(f.Name), f.Decl)
		r.column(m, f)
	}
	if len(columns) >= maxColumns {
		r.Errorf(m.Pos, "%s has %d fields, and a table holds fewer than %d; split the model", m.Name, len(columns), maxColumns)
	}
	for _, fields := range m.Uniques {
		r.index(model.Index{Fields: fields, Pos: m.Pos})
	}
	for _, index := range m.Indexes {
		r.index(index)
	}
}

// refuseBooleanName keeps a column from taking the place of a constant in a rule's SQL.
func (r *reviewer) refuseBooleanName(f *model.Field) {
	if name := model.SnakeCase(f.Name); name == "true" || name == "false" {
		r.Errorf(f.Pos, "SQLite would read the constant %s as this column; rename the field", strings.ToUpper(name))
	}
}

func (r *reviewer) column(m *model.Model, f *model.Field) {
	r.refuseBooleanName(f)
	name := model.SnakeCase(f.Name)
	switch {
	case slices.Contains(systemColumns, name):
		r.Errorf(f.Pos, "PostgreSQL has a column %s of its own in every table; rename the field", name)
	case f.Type.Dimensions > maxDimensions:
		r.Errorf(f.Pos, "a Vector holds at most %d numbers", maxDimensions)
	case m.SoftDelete && name == DeletedAt && (f.Type.Kind != model.KindDateTime || !f.Type.Optional || DefaultOf(f).Kind != NoDefault):
		r.Errorf(f.Pos, "@@soft_delete marks a deleted row in %s; declare it as DateTime? with no default, or leave it out", f.Name)
	}
	if f.DBEnforce && !slices.ContainsFunc(f.Validators, isEnforceable) {
		r.Warnf(f.Pos, "@db_enforce has no effect on %s; it applies to @range, @length and @iso4217", f.Name)
	}
}

func (r *reviewer) fieldDefault(m *model.Model, f *model.Field) {
	const until = "so the create route of %s answers 501 until your code or your own default in a migration sets it"
	d, err := readDefault(f)
	switch {
	case err != nil:
		r.Errorf(f.Default.Pos, "%s cannot be the default of %s, which is %s; %v", f.Default.Text, f.Name, f.Type, err)
	case f.Version && f.Default != nil && d.Text != "0":
		r.Warnf(f.Default.Pos, "the default of %s has no effect; a @version starts at 0", f.Name)
	case IsUnfilled(f) && d.Kind == Unfilled:
		r.Warnf(f.Default.Pos, "dbgenerated() gives no value to %s, which is %s, "+until, f.Name, f.Type, m.Name)
	case IsUnfilled(f):
		r.Warnf(f.Pos, "%s is required, has no default and is in no request, "+until, f.Name, m.Name)
	case d.Kind == Unfilled:
		r.Warnf(f.Default.Pos, "dbgenerated() gives no value to %s, which is %s; add your own default in a migration", f.Name, f.Type)
	}
}

func (r *reviewer) relation(m *model.Model, f *model.Field) {
	relation := f.Relation
	if f.Unique {
		r.Errorf(f.Pos, "%s is a relation and has no column; put @unique on %s", f.Name, relation.Local.Name)
	}
	if !hasAction(f) {
		return
	}
	if !HasForeignKey(m, f) {
		r.Warnf(f.Pos, "onDelete and onUpdate have no effect on %s, which gives no foreign key; they belong on the side that refers to a key or a @unique field", f.Name)
		return
	}
	setsDefault := relation.OnDelete == "SetDefault" || relation.OnUpdate == "SetDefault"
	if kind := DefaultOf(relation.Local).Kind; setsDefault && kind != Literal && kind != SQLFunction {
		r.Errorf(f.Pos, "SetDefault needs a constant as the default of %s", relation.Local.Name)
	}
	for _, other := range m.Fields[:slices.Index(m.Fields, f)] {
		if o := other.Relation; o != nil && hasAction(other) && o.Local == relation.Local && o.Remote == relation.Remote && *o != *relation {
			r.Errorf(f.Pos, "%s and %s link the same fields with different actions; keep those of one", other.Name, f.Name)
		}
	}
}

func (r *reviewer) index(index model.Index) {
	if len(index.Fields) > maxIndexColumns {
		r.Errorf(index.Pos, "an index has at most %d fields", maxIndexColumns)
	}
	if !plainName.MatchString(index.Using) || !plainName.MatchString(index.Opclass) {
		r.Errorf(index.Pos, `using and opclass each take one name, as in using: gin, opclass: "jsonb_path_ops"`)
	}
}
