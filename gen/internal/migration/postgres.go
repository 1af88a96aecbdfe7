package migration

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// postgres writes the change in the order of dependence: what goes, under its old
// name; the renames; then what comes, with foreign keys last.
func (c *Change) postgres() string {
	s := &postgresScript{Change: c}
	if s.needsVectors() {
		s.add("CREATE EXTENSION IF NOT EXISTS vector")
	}
	s.paragraph()
	s.drop()
	s.paragraph()
	s.renameAll()
	for _, t := range c.tables {
		s.paragraph()
		s.alter(t)
	}
	for _, t := range c.added {
		s.paragraph()
		s.add("CREATE TABLE %s %s", quote(t.Name), definitions(t, postgresColumn))
		for _, index := range t.Indexes {
			s.createIndex(t.Name, index)
		}
	}
	s.paragraph()
	s.addForeignKeys()
	return s.text.String()
}

type postgresScript struct {
	script
	*Change
}

func (s *postgresScript) needsVectors() bool {
	isVector := func(c *tables.Column) bool { return c.Type.Scalar == tables.Vector }
	return slices.ContainsFunc(s.added, func(t *tables.Table) bool { return slices.ContainsFunc(t.Columns, isVector) }) ||
		slices.ContainsFunc(s.tables, func(t *tableChange) bool { return slices.ContainsFunc(t.columns.added, isVector) })
}

func (s *postgresScript) drop() {
	for _, t := range s.tables {
		var names []string
		for _, column := range t.columns.dropped {
			names = append(names, each(column.References, referenceName)...)
		}
		for _, p := range t.columns.kept {
			names = append(names, each(s.references(p).dropped, referenceName)...)
			names = append(names, each(checks(p).dropped, checkName)...)
		}
		for _, name := range names {
			s.add("ALTER TABLE %s DROP CONSTRAINT %s", quote(t.old.Name), quote(name))
		}
	}
	if len(s.dropped) > 0 { // In one statement, since they may refer to each other.
		s.add("DROP TABLE %s", strings.Join(each(s.dropped, func(t *tables.Table) string { return quote(t.Name) }), ", "))
	}
	for _, t := range s.tables {
		for _, index := range t.indexes().dropped {
			s.add("DROP INDEX %s", quote(index.Name))
		}
		s.dropColumns(t)
	}
}

func referenceName(r tables.Reference) string { return r.Name }
func checkName(c tables.Check) string         { return c.Name }
func indexName(i tables.Index) string         { return i.Name }

func (d delta[T]) moves(name func(T) string) []move {
	var moves []move
	for _, k := range d.kept {
		moves = append(moves, move{name(k[0]), name(k[1])})
	}
	return moves
}

func (s *postgresScript) renameAll() {
	s.renameTables(asPostgresSees(s.moves()))
	var indexes []move
	for _, t := range s.tables {
		s.renameWithin(t.new.Name, "COLUMN", asPostgresSees(t.columns.moves()))
		var constraints []move
		for _, p := range t.columns.kept {
			constraints = slices.Concat(constraints, checks(p).moves(checkName), s.references(p).moves(referenceName))
		}
		s.renameWithin(t.new.Name, "CONSTRAINT", constraints)
		indexes = append(indexes, t.indexes().moves(indexName)...)
	}
	s.rename(indexes, func(from, to string) string { return "ALTER INDEX " + from + " RENAME TO " + to })
}

func asPostgresSees(moves []move) []move {
	for i, m := range moves {
		moves[i] = move{tables.PostgresName(m.from), tables.PostgresName(m.to)}
	}
	return moves
}

func (s *postgresScript) alter(t *tableChange) {
	for _, p := range t.columns.kept {
		s.alterColumn(t.new.Name, p)
	}
	for _, column := range t.columns.added {
		s.add("ALTER TABLE %s ADD COLUMN %s", quote(t.new.Name), postgresColumn(column))
	}
	for _, index := range t.indexes().added {
		s.createIndex(t.new.Name, index)
	}
}

func (s *postgresScript) alterColumn(tableName string, p columnPair) {
	table, column := quote(tableName), quote(p.new.Name)
	alter := func(action string) { s.add("ALTER TABLE %s ALTER COLUMN %s %s", table, column, action) }
	before, after := postgresDefault(p.old), postgresDefault(p.new)
	counted, counts := p.old.Default.Kind == tables.NextNumber, p.new.Default.Kind == tables.NextNumber
	converts := p.old.Type != p.new.Type
	if counted && !counts {
		alter("DROP IDENTITY IF EXISTS") // An adopted table may count with a default of its own.
	}
	if before != "" && (after == "" || converts) {
		alter("DROP DEFAULT")
	}
	if converts {
		how, _ := conversionOf(p.old.Type, p.new.Type)
		alter("TYPE " + postgresType(p.new.Type) + " USING " + apply(how.postgres, column))
	}
	if after != "" && (after != before || converts) {
		alter("SET DEFAULT " + after)
	}
	if counts && !counted {
		alter("ADD " + postgresIdentity)
		s.add("SELECT setval(pg_get_serial_sequence(%s, %s), max(%s)) FROM %s WHERE %[3]s > 0",
			postgresText(table), postgresText(tables.PostgresName(p.new.Name)), column, table)
	}
	if becomesRequired(p) {
		if after != "" && !p.new.Type.List {
			s.add("UPDATE %s SET %s = DEFAULT WHERE %[2]s IS NULL", table, column)
		}
		alter("SET NOT NULL")
	}
	if p.new.Nullable && !p.old.Nullable {
		alter("DROP NOT NULL")
	}
	for _, check := range checks(p).added {
		s.add("ALTER TABLE %s ADD %s", table, postgresCheck(p.new, check))
	}
}

func (s *postgresScript) addForeignKeys() {
	add := func(t *tables.Table, column *tables.Column, references []tables.Reference) {
		for _, r := range references {
			s.add("ALTER TABLE %s ADD CONSTRAINT %s\n    FOREIGN KEY (%s) %s", quote(t.Name), quote(r.Name), quote(column.Name), referenceClause(r))
		}
	}
	for _, t := range s.tables {
		for _, p := range t.columns.kept {
			add(t.new, p.new, s.references(p).added)
		}
		for _, column := range t.columns.added {
			add(t.new, column, column.References)
		}
	}
	for _, t := range s.added {
		for _, column := range t.Columns {
			add(t, column, column.References)
		}
	}
}
