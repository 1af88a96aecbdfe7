package listquery

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

const includeFieldsPrefix = "includeFields["

// ParseGet reads the query string of a request for one row, which may only select.
func ParseGet(fields *Fields, values url.Values) (Selection, error) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if stageOf(key) != selecting {
			return Selection{}, NotForGet(key)
		}
	}
	return parseSelection(fields, values)
}

// selector builds a selection in place.
type selector struct {
	Selection
	root *Fields
	// listed has each path that include names, and the model at its end.
	listed map[string]*Fields
	size   int
}

// parseSelection passes over the parameters that select nothing.
func parseSelection(fields *Fields, values url.Values) (Selection, error) {
	s := selector{root: fields}
	if err := eachEntry("fields", listOf(values, "fields"), s.addField); err != nil {
		return Selection{}, err
	}
	if err := eachEntry("include", listOf(values, "include"), s.addInclude); err != nil {
		return Selection{}, err
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if !strings.HasPrefix(key, includeFieldsPrefix) {
			continue
		}
		if err := s.readIncludeFields(key, values[key]); err != nil {
			return Selection{}, err
		}
	}
	return s.Selection, nil
}

// listOf returns the last value of a parameter, and all that it has as an array of axios.
func listOf(values url.Values, key string) []string {
	plain := values[key]
	return slices.Concat(plain[max(len(plain)-1, 0):], values[key+"[]"])
}

func eachEntry(parameter string, lists []string, add func(entry string) error) error {
	for _, list := range lists {
		for entry := range strings.SplitSeq(list, ",") {
			entry = strings.TrimSpace(entry)
			if entry == "" {
				return BadParameter(parameter, "%s must not contain empty selections", shortened(parameter))
			}
			if err := add(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *selector) addField(name string) error {
	if !slices.Contains(s.root.Row.Fields, name) {
		return unknownName("fields", name, "unsupported fields selection %s for %s", Quoted(name), s.root.Model)
	}
	s.fields = withName(s.fields, name)
	return nil
}

func (s *selector) addInclude(path string) error {
	if s.listed[path] != nil {
		return nil
	}
	fields := s.root
	rest := path
	for hops, hasDot := 0, true; hasDot; hops++ {
		name, after, more := strings.Cut(rest, ".")
		relation, ok := fields.relation(name)
		switch {
		case !ok:
			return unknownName("include", rest, "unsupported include selection %s for %s", Quoted(rest), fields.Model)
		case hops == rowquery.MaxHops:
			return tooManyHops("include")
		}
		fields = relation.To.QueryFields()
		rest = after
		hasDot = more
	}
	if s.listed == nil {
		s.listed = map[string]*Fields{}
	}
	s.listed[path] = fields
	s.reach(path)
	if s.size > MaxIncludes {
		return BadParameter("include", "include must not have more than %d relations in all", MaxIncludes)
	}
	return nil
}

// reach returns the selection at the end of a path, and adds what is missing on the way.
func (s *selector) reach(path string) *Selection {
	at := &s.Selection
	for name := range strings.SplitSeq(path, ".") {
		if at.indexOf(name) < 0 {
			at.includes = append(at.includes, include{relation: name})
			s.size++
		}
		at = &at.includes[at.indexOf(name)].Selection
	}
	return at
}

func (s *selector) readIncludeFields(key string, lists []string) error {
	path, isClosed := strings.CutSuffix(strings.TrimPrefix(key, includeFieldsPrefix), "]")
	path = strings.TrimSpace(path)
	fields := s.listed[path]
	switch {
	case !isClosed || path == "":
		return BadParameter(key, "includeFields[relation] must target a relation name")
	case len(lists) > 1:
		return BadParameter(key, "%s must not be provided more than once", shortened(key))
	case fields == nil:
		return unknownName(key, path, "%s requires include=%s for %s", shortened(key), shortened(path), s.root.Model)
	}
	target := s.reach(path)
	return eachEntry(key, lists, func(name string) error {
		// CrateStack takes a @server_only name here. No row is ever sent with that field.
		if !slices.Contains(fields.Row.Fields, name) && !slices.Contains(fields.Row.ServerOnly, name) {
			owner, relation := s.lastHop(path)
			return unknownName(key, name, "unsupported includeFields[%s] selection %s for %s.%[1]s", relation, Quoted(name), owner)
		}
		target.fields = withName(target.fields, name)
		return nil
	})
}

// lastHop returns the last relation of a valid path, and the model that has it.
func (s *selector) lastHop(path string) (model, relation string) {
	names := strings.Split(path, ".")
	fields := s.root
	for _, name := range names[:len(names)-1] {
		next, _ := fields.relation(name)
		fields = next.To.QueryFields()
	}
	return fields.Model, names[len(names)-1]
}
