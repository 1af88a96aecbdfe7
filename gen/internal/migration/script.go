package migration

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// A script is the text of a goose file below its header.
type script struct {
	text      strings.Builder
	wantsLine bool
}

// paragraph puts an empty line before whatever is written next.
func (s *script) paragraph() { s.wantsLine = s.text.Len() > 0 }

func (s *script) line(text string) {
	if s.wantsLine {
		s.text.WriteByte('\n')
	}
	s.wantsLine = false
	s.text.WriteString(text + "\n")
}

func (s *script) comment(format string, args ...any) {
	// A snapshot may have been edited, and goose obeys any comment that has its mark.
	s.line("-- " + strings.NewReplacer("\n", " ", "\r", " ", "+goose", "goose").Replace(fmt.Sprintf(format, args...)))
}

func (s *script) add(format string, args ...any) {
	statement := fmt.Sprintf(format, args...)
	// goose looks for the end of a statement without regard to quotes.
	if strings.Contains(statement, ";") || strings.Contains(statement, "--") {
		s.line("-- +goose StatementBegin\n" + statement + ";\n-- +goose StatementEnd")
		return
	}
	s.line(statement + ";")
}

// A move is a change of name.
type move struct{ from, to string }

// rename writes moves so that no name is in use twice. statement gets the names in quotes.
func (s *script) rename(moves []move, statement func(from, to string) string) {
	moves = slices.DeleteFunc(slices.Clone(moves), func(m move) bool { return m.from == m.to })
	for len(moves) > 0 {
		i := slices.IndexFunc(moves, func(m move) bool {
			return !slices.ContainsFunc(moves, func(other move) bool { return other.from == m.to })
		})
		if i < 0 { // What is left goes in circles, as a swap does.
			const aside = "cratewire_aside"
			s.add("%s", statement(quote(moves[0].from), quote(aside)))
			moves[0].from = aside
			continue
		}
		s.add("%s", statement(quote(moves[i].from), quote(moves[i].to)))
		moves = slices.Delete(moves, i, i+1)
	}
}

func (s *script) renameTables(moves []move) {
	s.rename(moves, func(from, to string) string { return "ALTER TABLE " + from + " RENAME TO " + to })
}

// renameWithin renames what a table has: its COLUMNs or its CONSTRAINTs.
func (s *script) renameWithin(table, what string, moves []move) {
	s.rename(moves, func(from, to string) string {
		return fmt.Sprintf("ALTER TABLE %s RENAME %s %s TO %s", quote(table), what, from, to)
	})
}

func (s *script) dropColumns(t *tableChange) {
	for _, column := range t.columns.dropped {
		s.add("ALTER TABLE %s DROP COLUMN %s", quote(t.old.Name), quote(column.Name))
	}
}

func (s *script) createIndex(table string, index tables.Index) {
	kind, using := "INDEX", ""
	if index.Unique {
		kind = "UNIQUE INDEX"
	}
	if index.Using != "" {
		using = " USING " + quote(index.Using)
	}
	columns := each(index.Columns, quote)
	if index.Opclass != "" {
		columns = each(columns, func(column string) string { return column + " " + quote(index.Opclass) })
	}
	s.add("CREATE %s %s ON %s%s (%s)", kind, quote(index.Name), quote(table), using, strings.Join(columns, ", "))
}

// definitions lays out the columns of a CREATE TABLE.
func definitions(t *tables.Table, define func(*tables.Column) string) string {
	return "(\n    " + strings.Join(each(t.Columns, define), ",\n    ") + "\n)"
}

func referenceClause(r tables.Reference) string {
	clause := fmt.Sprintf("REFERENCES %s (%s)", quote(r.Table), quote(r.Column))
	if r.OnDelete != "" {
		clause += " ON DELETE " + r.OnDelete
	}
	if r.OnUpdate != "" {
		clause += " ON UPDATE " + r.OnUpdate
	}
	return clause
}

// bounds is the condition of a range or a length check. number writes a bound.
func bounds(column string, check tables.Check, number func(string) string) string {
	if check.Kind == tables.LengthCheck {
		column = "length(" + column + ")"
	}
	var terms []string
	if check.Min != nil {
		terms = append(terms, column+" >= "+number(strconv.FormatInt(*check.Min, 10)))
	}
	if check.Max != nil {
		terms = append(terms, column+" <= "+number(strconv.FormatInt(*check.Max, 10)))
	}
	return strings.Join(terms, " AND ")
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func plainText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func asIs(text string) string { return text }

func each[T any](items []T, write func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return texts
}
