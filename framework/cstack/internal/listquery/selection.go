package listquery

import (
	"slices"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// Selection is what a cstack.Selection holds. Its fields are unexported, so that they
// are no part of that type's API. It is never changed, so copies may share memory.
type Selection struct {
	fields   []string // empty for all
	includes []include
}

type include struct {
	relation string
	Selection
}

// Only returns the selection of these fields.
func Only(fields ...string) Selection { return Selection{fields: fields} }

// Including returns the selection of all fields and one relation.
func Including(relation string, of Selection) Selection {
	return Selection{includes: []include{{relation, of}}}
}

// IsZero reports whether s is all fields and no relation.
func (s Selection) IsZero() bool { return len(s.fields) == 0 && !s.HasIncludes() }

// HasIncludes reports whether s names a relation.
func (s Selection) HasIncludes() bool { return len(s.includes) > 0 }

// Merged returns what either selection names, each name once.
func (s Selection) Merged(other Selection) Selection {
	merged := Selection{slices.Clone(s.fields), slices.Clone(s.includes)}
	for _, field := range other.fields {
		merged.fields = withName(merged.fields, field)
	}
	for _, next := range other.includes {
		if i := merged.indexOf(next.relation); i >= 0 {
			merged.includes[i].Selection = merged.includes[i].Merged(next.Selection)
		} else {
			merged.includes = append(merged.includes, next)
		}
	}
	return merged
}

func withName(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func (s Selection) indexOf(relation string) int {
	return slices.IndexFunc(s.includes, func(i include) bool { return i.relation == relation })
}

// Includes returns the relations of s, as the store takes them.
func (s Selection) Includes() []rowquery.Include {
	var includes []rowquery.Include
	for _, i := range s.includes {
		includes = append(includes, rowquery.Include{Relation: i.relation, Includes: i.Includes()})
	}
	return includes
}
