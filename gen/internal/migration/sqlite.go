package migration

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// copyPrefix starts the name of a table's replacement. The store's runner knows it,
// and carries the user's own indexes and triggers over.
const copyPrefix = "cratewire_new_"

// sqlite writes the change. Drops and renames are ALTER TABLE statements even where
// a rebuild follows, since SQLite then checks and updates the user's views and triggers.
func (c *Change) sqlite() string {
	s := &sqliteScript{Change: c}
	if len(c.dropped) > 0 || slices.ContainsFunc(c.tables, s.needsRebuild) {
		s.requireForeignKeysOff()
	}
	s.paragraph()
	for _, t := range c.dropped {
		s.add("DROP TABLE %s", quote(t.Name))
	}
	for _, t := range c.tables {
		for _, index := range s.indexes(t).dropped {
			s.add("DROP INDEX %s", quote(index.Name))
		}
		s.dropColumns(t)
	}
	s.paragraph()
	s.renameTables(c.moves())
	for _, t := range c.tables {
		s.renameWithin(t.new.Name, "COLUMN", t.columns.moves())
	}
	for _, t := range c.tables {
		s.paragraph()
		s.alter(t)
	}
	for _, t := range c.added {
		s.paragraph()
		s.add("CREATE TABLE %s %s STRICT", quote(t.Name), definitions(t, sqliteColumn))
		s.createIndexes(t.Name, t.Indexes)
	}
	return s.text.String()
}

type sqliteScript struct {
	script
	*Change
}

func (s *sqliteScript) requireForeignKeysOff() {
	s.comment("Dropping a table with foreign keys on would fire its cascades. Migrate turns them off.")
	s.add(`CREATE TEMP TABLE "cratewire_needs" ("foreign_keys" CHECK ("foreign_keys" = 0))`)
	s.add(`INSERT INTO "cratewire_needs" SELECT "foreign_keys" FROM pragma_foreign_keys`)
	s.add(`DROP TABLE "cratewire_needs"`)
}

// indexes drops and adds those that only change their name, which SQLite cannot do.
func (s *sqliteScript) indexes(t *tableChange) delta[tables.Index] {
	d := t.indexes()
	rebuilds := s.needsRebuild(t)
	for _, k := range d.kept {
		if rebuilds || k[0].Name != k[1].Name {
			d.dropped = append(d.dropped, k[0])
			d.added = append(d.added, k[1])
		}
	}
	return d
}

func (s *sqliteScript) createIndexes(table string, indexes []tables.Index) {
	for _, index := range indexes {
		s.createIndex(table, tables.Index{Name: index.Name, Columns: index.Columns, Unique: index.Unique})
	}
}

func (s *sqliteScript) needsRebuild(t *tableChange) bool {
	changes := func(p columnPair) bool {
		_, narrows := lostVariants(p)
		renamed := *p.old
		renamed.Name = p.new.Name
		renamed.References = p.new.References
		return p.old.Type != p.new.Type || narrows || s.references(p).changes() || sqliteColumn(&renamed) != sqliteColumn(p.new)
	}
	cannotBeAdded := func(c *tables.Column) bool {
		value := sqliteDefault(c)
		return strings.HasPrefix(value, "(") || value == "" && !c.Nullable || isRowID(c.Name)
	}
	return slices.ContainsFunc(t.columns.kept, changes) || slices.ContainsFunc(t.columns.added, cannotBeAdded)
}

// isRowID reports whether ALTER TABLE refuses to touch a column of this name.
func isRowID(name string) bool { return name == "rowid" || name == "oid" || name == "_rowid_" }

func (s *sqliteScript) alter(t *tableChange) {
	if s.needsRebuild(t) {
		s.rebuild(t)
	} else {
		for _, column := range t.columns.added {
			s.add("ALTER TABLE %s ADD COLUMN %s", quote(t.new.Name), sqliteColumn(column))
		}
	}
	s.createIndexes(t.new.Name, s.indexes(t).added)
}

func (s *sqliteScript) rebuild(t *tableChange) {
	name, copyName := t.new.Name, copyPrefix+t.new.Name
	s.comment("SQLite cannot make this change in place, so %s is copied. Migrate keeps your own indexes and triggers.", name)
	for _, p := range t.columns.kept {
		if p.new.Default.Kind == tables.Unfilled {
			s.comment("If you gave %s a default of your own, repeat it here.", p.new.Name)
		}
	}
	s.add("CREATE TABLE %s %s STRICT", quote(copyName), definitions(t.new, sqliteColumn))
	if slices.ContainsFunc(t.columns.kept, func(p columnPair) bool { return p.new.Default.Kind == tables.NextNumber }) {
		s.add("INSERT INTO sqlite_sequence (name, seq) SELECT %s, seq FROM sqlite_sequence WHERE name = %s", plainText(copyName), plainText(name))
	}
	columns := each(t.columns.kept, func(p columnPair) string { return quote(p.new.Name) })
	values := each(t.columns.kept, func(p columnPair) string { return copiedValue(name, p) })
	s.add("INSERT INTO %s (%s)\n    SELECT %s FROM %s", quote(copyName), strings.Join(columns, ", "), strings.Join(values, ", "), quote(name))
	s.add("DROP TABLE %s", quote(name))
	// Or else the rename would fail on a view or a trigger that names the dropped table.
	s.add("PRAGMA legacy_alter_table = ON")
	s.add("ALTER TABLE %s RENAME TO %s", quote(copyName), quote(name))
	s.add("PRAGMA legacy_alter_table = OFF")
}

func copiedValue(table string, p columnPair) string {
	// SQLite takes a quoted name that is no column for a string, unless a table is before it.
	column := quote(table) + "." + quote(p.new.Name)
	how, _ := conversionOf(p.old.Type, p.new.Type)
	value := apply(how.sqlite, column)
	if _, narrows := lostVariants(p); narrows && p.new.Type.List {
		variants := strings.Join(each(variantsOf(p.new), sqliteText), ", ")
		return "CASE WHEN EXISTS (SELECT 1 FROM json_each(" + value + ") WHERE value NOT IN (" + variants + ")) THEN " +
			apply(sqliteStop, column) + " ELSE " + value + " END"
	}
	if fill := sqliteDefault(p.new); becomesRequired(p) && fill != "" && !p.new.Type.List {
		return "coalesce(" + value + ", " + fill + ")"
	}
	return value
}
