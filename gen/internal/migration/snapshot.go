package migration

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/tables"
)

// The versions of the format, which all stay readable. The lowest that can hold a
// snapshot is written.
const (
	tablesFormat = 1
	viewsFormat  = 2
	latestFormat = viewsFormat
)

// A snapshot is the state in which the migrations leave a database.
type snapshot struct {
	Format    int   `json:"format"`
	Migration int64 `json:"migration"` // the last one written; two branches that add one conflict here

	// NoSQLite is set while the schema has needed PostgreSQL from the start, so that
	// no migration has been written for SQLite.
	NoSQLite bool            `json:"noSQLite,omitempty"`
	Tables   []*tables.Table `json:"tables"`
	Views    []*tables.View  `json:"views,omitempty"`
}

func decodeSnapshot(data []byte) (snapshot, error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	var head struct{ Format int }
	if err := json.Unmarshal(data, &head); err != nil {
		return snapshot{}, fmt.Errorf("is not a snapshot (%w); restore it from version control", err)
	}
	if head.Format > latestFormat {
		return snapshot{}, fmt.Errorf("has format %d, and this cratewire reads up to %d; use a newer one", head.Format, latestFormat)
	}
	var s snapshot
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := cmp.Or(decoder.Decode(&s), s.validate()); err != nil {
		return snapshot{}, fmt.Errorf("is damaged (%w); restore it from version control", err)
	}
	return s, nil
}

func (s *snapshot) validate() error {
	if s.Format < 1 || s.Migration < 1 {
		return errors.New("it lacks its format or the number of its migration")
	}
	if !areDistinct(s.Tables) {
		return errors.New("a table is there twice, or has no name")
	}
	if !areDistinct(s.Views) {
		return errors.New("a view is there twice, or has no name")
	}
	for _, view := range s.Views {
		if !areDistinct(view.Columns) {
			return fmt.Errorf("%q has a column twice, or one without a name", view.Name)
		}
	}
	for _, t := range s.Tables {
		if !areDistinct(t.Columns) || !slices.ContainsFunc(t.Columns, func(c *tables.Column) bool { return c.Key }) {
			return fmt.Errorf("%q has a column twice, one without a name, or no key", t.Name)
		}
		for _, c := range t.Columns {
			if postgresTypes[c.Type.Scalar] == "" {
				return fmt.Errorf("%q has the unknown type %q", c.Name, c.Type.Scalar)
			}
		}
	}
	return nil
}

func areDistinct[T named](items []T) bool {
	seen := map[string]bool{"": true}
	for _, item := range items {
		var none T
		if item == none || seen[item.Naming().Name] {
			return false
		}
		seen[item.Naming().Name] = true
	}
	return true
}

// encode writes the same bytes however the schema is ordered.
func (s snapshot) encode() []byte {
	s.Format = tablesFormat
	if len(s.Views) > 0 {
		s.Format = viewsFormat
	}
	s.Views = canonical(s.Views)
	for _, view := range s.Views {
		view.Columns = canonical(view.Columns)
	}
	s.Tables = canonical(s.Tables)
	for _, t := range s.Tables {
		t.Columns = canonical(t.Columns)
		t.Indexes = slices.SortedFunc(slices.Values(t.Indexes), func(a, b tables.Index) int { return cmp.Compare(a.Name, b.Name) })
	}
	data, _ := json.MarshalIndent(s, "", "  ") // It holds only strings, numbers and lists.
	return append(data, '\n')
}

// canonical returns sorted copies. It keeps a rename hint only if the old name is
// still in use, as after a swap: that hint must not be followed again, and the others
// cannot be.
func canonical[V any, T interface {
	*V
	named
}](items []T) []T {
	inUse := map[string]bool{}
	for _, item := range items {
		inUse[item.Naming().Name] = true
	}
	copies := make([]T, len(items))
	for i, item := range items {
		copies[i] = new(*item)
		if n := copies[i].Naming(); !inUse[n.RenamedFrom] || n.RenamedFrom == n.Name {
			n.RenamedFrom = ""
		}
	}
	slices.SortFunc(copies, func(a, b T) int { return cmp.Compare(a.Naming().Name, b.Naming().Name) })
	return copies
}
