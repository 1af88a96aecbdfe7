package listquery

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

func parseSort(fields *Fields, parameter, text string) ([]Sort, error) {
	var sort []Sort
	hops := 0
	for term := range strings.SplitSeq(text, ",") {
		path, descending := strings.CutPrefix(strings.TrimSpace(term), "-")
		if slices.ContainsFunc(sort, func(earlier Sort) bool { return earlier.Field == path }) {
			continue // It could break no tie.
		}
		if err := checkSortPath(fields, parameter, path); err != nil {
			return nil, err
		}
		hops += strings.Count(path, ".")
		if hops > MaxSortHops {
			return nil, BadParameter(parameter, "%s must not follow more than %d relations in all", parameter, MaxSortHops)
		}
		sort = append(sort, Sort{Field: path, Descending: descending})
	}
	return sort, nil
}

func checkSortPath(fields *Fields, parameter, path string) error {
	switch {
	case path == "":
		return BadParameter(parameter, "%s must not have an empty term", parameter)
	case fields.Row == nil && strings.Contains(path, "."):
		return relationPath(parameter, path)
	}
	for hops := 0; ; hops++ {
		name, rest, hasDot := strings.Cut(path, ".")
		relation, ok := fields.relation(name)
		if !ok || !hasDot || relation.ToMany {
			break
		}
		if hops == rowquery.MaxHops {
			return tooManyHops(parameter)
		}
		fields = relation.To.QueryFields()
		path = rest
	}
	if field, _ := fields.Lookup(path); !field.IsSortable() {
		return unknownName(parameter, path, "unsupported sort field %s for %s", Quoted(path), fields.Model)
	}
	return nil
}
