package migration

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// Review returns as errors the changes that cannot be made. Those that can lose
// data are errors too, or warnings if that is allowed.
func (c *Change) Review(allowDataLoss bool) diag.List {
	r := c.review()
	for _, loss := range r.losses {
		if allowDataLoss {
			r.Warnf(loss.pos, "%s", loss.what)
		} else {
			r.Errorf(loss.pos, "%s; %spass --allow-data-loss if you mean it", loss.what, loss.advice)
		}
	}
	return r.List
}

type reviewer struct {
	diag.List
	losses []loss
}

type loss struct {
	pos          diag.Pos
	what, advice string
}

func (r *reviewer) lose(pos diag.Pos, advice, format string, args ...any) {
	r.losses = append(r.losses, loss{pos, fmt.Sprintf(format, args...), advice})
}

func (c *Change) review() *reviewer {
	r := &reviewer{List: slices.Clone(c.found)}
	for _, t := range c.dropped {
		advice := ""
		if len(c.added) > 0 {
			advice = fmt.Sprintf("if its model has a new name, add @@rename(from = %q) there, or ", t.Name)
		}
		r.lose(diag.Pos{}, advice, "the table %s is dropped with its rows", t.Name)
	}
	for _, t := range c.tables {
		r.table(t)
	}
	return r
}

func (r *reviewer) table(t *tableChange) {
	if mark, _ := t.columns.successor(tables.DeletedAt); t.old.SoftDelete && (!t.new.SoftDelete || mark.new == nil || mark.new.Name != tables.DeletedAt) {
		r.lose(t.new.Pos, "delete them for good in a migration before this one, and ", "the rows of %s that were soft-deleted come back", t.new.Label)
	}
	for _, column := range t.columns.dropped {
		if isRowID(column.Name) {
			r.Errorf(t.new.Pos, "SQLite cannot drop a column named %s; keep the field as optional, or %s", column.Name, newModel)
		}
		advice := ""
		if len(t.columns.added) > 0 {
			advice = fmt.Sprintf("if its field has a new name, add @rename(from = %q) there, or ", column.Name)
		}
		r.lose(t.new.Pos, advice, "the column %s.%s is dropped with its values", t.old.Name, column.Name)
	}
	for _, column := range t.columns.added {
		switch {
		case column.Key:
			r.newKey(column)
		case !column.Nullable && !hasDefault(column):
			r.Errorf(column.Pos, "%s is new and required, and the rows that exist have no value for it; give it a constant @default for this migration, or make it optional", column.Label)
		}
	}
	for _, p := range t.columns.kept {
		r.column(p)
	}
}

const newModel = "make a new model and copy the rows in a migration of your own"

func (r *reviewer) newKey(column *tables.Column) {
	r.Errorf(column.Pos, "%s cannot become the key of a table that exists; if it is the old key, add @rename, and else %s", column.Label, newModel)
}

func (r *reviewer) column(p columnPair) {
	label, pos := p.new.Label, p.new.Pos
	if p.new.Key && !p.old.Key {
		r.newKey(p.new)
	}
	if p.old.Name != p.new.Name && (isRowID(p.old.Name) || isRowID(p.new.Name)) {
		r.Errorf(pos, "SQLite cannot rename %s to %s; keep the name, or %s", p.old.Name, p.new.Name, newModel)
	}
	how, isKnown := conversionOf(p.old.Type, p.new.Type)
	switch {
	case !isKnown:
		r.Errorf(pos, "%s cannot change from %s to %s; add a field under another name, fill it in a migration of your own, and then remove this one", label, p.old.Type, p.new.Type)
		return
	case how.risk != "":
		r.lose(pos, "", "%s changes from %s to %s: %s", label, p.old.Type, p.new.Type, how.risk)
	}
	switch {
	case !becomesRequired(p) || p.new.Type.List:
	case hasDefault(p.new):
		r.lose(pos, "", "%s becomes required: a null is replaced by its default", label)
	default:
		r.lose(pos, "fill those in a migration before this one, and ", "%s becomes required: a row with a null stops the migration", label)
	}
	if lost, narrows := lostVariants(p); narrows {
		r.lose(pos, "change those in a migration before this one, and ", "%s no longer holds %s: a row with such a value stops the migration", label, lost)
	}
}

func becomesRequired(p columnPair) bool { return p.old.Nullable && !p.new.Nullable }

// hasDefault reports whether our DDL gives the column a value.
func hasDefault(c *tables.Column) bool {
	return c.Default.Kind != tables.NoDefault && c.Default.Kind != tables.Unfilled
}

// lostVariants describes the values that a column could hold and its enum lacks.
func lostVariants(p columnPair) (string, bool) {
	before, after := variantsOf(p.old), variantsOf(p.new)
	switch {
	case after == nil:
		return "", false
	case before == nil:
		return "anything but the variants of its enum", true
	}
	lost := slices.DeleteFunc(slices.Clone(before), func(v string) bool { return slices.Contains(after, v) })
	return strings.Join(lost, ", "), len(lost) > 0
}

// variantsOf returns nil if the column is no enum.
func variantsOf(c *tables.Column) []string {
	for _, check := range c.Checks {
		if check.Kind == tables.EnumCheck {
			return check.Variants
		}
	}
	return nil
}
