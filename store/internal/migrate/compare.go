package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/store/internal/schema"
)

// A comparison finds what a database lacks of the tables that the migrations make.
type comparison struct {
	Adoption
	actual []relation
	// counters are the columns whose own sequence may be behind their highest value.
	counters []counter
}

type counter struct{ table, column, sequence string }

func compare(expected, actual []relation) *comparison {
	c := &comparison{actual: actual}
	for _, want := range expected {
		have, isThere := find(actual, func(r relation) bool { return r.Name == want.Name })
		switch {
		case !isThere:
			c.differ("the %s %s is missing", want.Kind, want.Name)
		case have.Kind != want.Kind:
			c.differ("%s is a %s, and should be a %s", want.Name, have.Kind, want.Kind)
		default:
			c.columns(want, have)
			c.constraints(want, have)
			c.indexes(want, have)
			c.triggers(want, have)
		}
	}
	return c
}

func find[T any](items []T, matches func(T) bool) (item T, found bool) {
	i := slices.IndexFunc(items, matches)
	if i < 0 {
		return item, false
	}
	return items[i], true
}

func (c *comparison) change(statement string) { c.Changes = append(c.Changes, statement) }

func (c *comparison) keep(format string, args ...any) {
	c.Kept = append(c.Kept, fmt.Sprintf(format, args...))
}

func (c *comparison) differ(format string, args ...any) {
	c.Differences = append(c.Differences, fmt.Sprintf(format, args...))
}

func (c *comparison) columns(want, have relation) {
	isTable := want.Kind == "table" // The store casts what it reads from a view.
	for _, wanted := range want.Columns {
		own, isThere := find(have.Columns, func(other column) bool { return other.Name == wanted.Name })
		switch {
		case !isThere && isTable && wanted.Name == schema.DeletedAt && !wanted.NotNull && wanted.Default == "":
			c.change(fmt.Sprintf("ALTER TABLE %s ADD COLUMN %s %s", want.Name, wanted.Name, wanted.Type))
		case !isThere:
			c.differ("the column %s.%s is missing", want.Name, wanted.Name)
		case !isTable:
		case own.Type != wanted.Type || own.NotNull != wanted.NotNull:
			c.differ("the column %s.%s is %s, and should be %s", want.Name, own.Name, own.describe(), wanted.describe())
		default:
			c.defaults(want.Name, wanted, own)
		}
	}
	for _, own := range have.Columns {
		if isTable && !slices.ContainsFunc(want.Columns, func(other column) bool { return other.Name == own.Name }) {
			c.differ("the column %s.%s is in no migration; declare it in the schema, or add it in a migration of your own", want.Name, own.Name)
		}
	}
}

func (c column) describe() string {
	if c.NotNull {
		return c.Type + " NOT NULL"
	}
	return c.Type
}

func (c *comparison) defaults(table string, wanted, own column) {
	alter := fmt.Sprintf("ALTER TABLE %s ALTER COLUMN %s ", table, own.Name)
	switch {
	case own.Identity == "ALWAYS" && wanted.Identity == "":
		c.differ("the column %s.%s is GENERATED ALWAYS, and the schema has requests set it; give its field @default(dbgenerated())", table, own.Name)
	case own.Default != "" && own.Default != wanted.Default:
		c.keep("the default %s of %s.%s", own.Default, table, own.Name)
	case own.Default != "" || own.Identity != "":
	case own.IsSetByTrigger: // It may fill only a null, and so would give way to a default.
	case wanted.Identity != "":
		c.change(alter + "ADD GENERATED " + wanted.Identity + " AS IDENTITY")
		sequence := fmt.Sprintf("pg_get_serial_sequence(%s, %s)", literal(table), literal(strings.Trim(own.Name, `"`)))
		c.change(fmt.Sprintf("SELECT setval(%s, max(%s)) FROM %s WHERE %[2]s > 0", sequence, own.Name, table))
	case wanted.Default != "":
		c.change(alter + "SET DEFAULT " + wanted.Default)
	}
	if wanted.Identity != "" && own.Sequence != "" {
		c.counters = append(c.counters, counter{table: table, column: own.Name, sequence: own.Sequence})
	}
}

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// constraints gives those that match the names by which later migrations find them.
func (c *comparison) constraints(want, have relation) {
	left := slices.Clone(have.Constraints)
	for _, wanted := range want.Constraints {
		isSame := func(other constraint) bool { return other.meaning() == wanted.meaning() }
		own, isThere := find(left, func(other constraint) bool { return other.Name == wanted.Name })
		if !isThere || wanted.isPrimaryKey() {
			own, isThere = find(left, isSame)
		}
		switch {
		case !isThere:
			c.differ("%s lacks a constraint; add it with: %s", want.Name, wanted.addTo(want.Name))
		case !isSame(own):
			c.differ("the constraint %s of %s is %s, and should be %s", own.Name, want.Name, own.Definition, wanted.Definition)
		case own.Name != wanted.Name && !wanted.isPrimaryKey():
			c.change(fmt.Sprintf("ALTER TABLE %s RENAME CONSTRAINT %s TO %s", want.Name, own.Name, wanted.Name))
		}
		left = slices.DeleteFunc(left, func(other constraint) bool { return other == own })
	}
	for _, own := range left {
		if own.Index == "" || own.isForeignKey() { // The others are reported as indexes.
			c.keep("the constraint %s of %s", own.Name, want.Name)
		}
	}
}

func (c *comparison) indexes(want, have relation) {
	left := slices.Clone(have.Indexes)
	for _, wanted := range want.Indexes {
		isSame := func(other index) bool { return other.Definition == wanted.Definition && other.Unique == wanted.Unique }
		own, isThere := find(left, func(other index) bool { return other.Name == wanted.Name })
		if !isThere {
			own, isThere = find(left, isSame)
		}
		switch {
		case !isThere && wanted.Unique:
			c.differ("%s lacks a unique index; add it with: %s", want.Name, wanted.createOn(want.Name))
		case !isThere:
			c.change(wanted.createOn(want.Name))
		case !isSame(own):
			c.differ("the index %s is another than this: %s", own.Name, wanted.createOn(want.Name))
		case have.hasUniqueConstraint(own.Name) && !want.hasUniqueConstraint(wanted.Name):
			c.replaceConstraint(want.Name, own, wanted)
		case own.Name != wanted.Name:
			c.change(fmt.Sprintf("ALTER INDEX %s RENAME TO %s", own.Name, wanted.Name))
		}
		left = slices.DeleteFunc(left, func(other index) bool { return other == own })
	}
	for _, own := range left {
		c.keep("the index %s of %s", own.Name, want.Name)
	}
}

func (r relation) hasUniqueConstraint(name string) bool {
	return slices.ContainsFunc(r.Constraints, func(c constraint) bool { return c.Index == name && !c.isForeignKey() })
}

// replaceConstraint turns a UNIQUE constraint into an index, which a later migration can
// drop. It comes before all other changes, since those may rename a foreign key that
// must be made again.
func (c *comparison) replaceConstraint(table string, own, wanted index) {
	var before, after []string
	for _, r := range c.actual {
		for _, key := range r.Constraints {
			if key.isForeignKey() && key.Index == own.Name {
				before = append(before, key.dropFrom(r.Name))
				after = append(after, key.addTo(r.Name))
			}
		}
	}
	replace := []string{constraint{Name: own.Name}.dropFrom(table), wanted.createOn(table)}
	c.Changes = slices.Concat(before, replace, after, c.Changes)
}

func (c *comparison) triggers(want, have relation) {
	for _, name := range want.Triggers {
		if !slices.Contains(have.Triggers, name) {
			c.differ("the trigger %s of %s is missing", name, want.Name)
		}
	}
	for _, name := range have.Triggers {
		if !slices.Contains(want.Triggers, name) {
			c.keep("the trigger %s of %s", name, want.Name)
		}
	}
}
