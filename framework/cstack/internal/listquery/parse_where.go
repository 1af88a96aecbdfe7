package listquery

import (
	"strings"
	"unicode"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// parseOr reads alternatives with "|" between them. Their values may hold commas
// and parentheses.
func (p *parser) parseOr(text string) (rowquery.Filter, error) {
	var terms []rowquery.Filter
	for term := range strings.SplitSeq(text, "|") {
		term = strings.TrimSpace(term)
		key, value, isPair := strings.Cut(term, "=")
		switch {
		case term == "":
			return rowquery.Filter{}, BadParameter("or", "or groups must not contain empty filters")
		case !isPair:
			return rowquery.Filter{}, BadParameter("or", "invalid or filter %s: expected key=value", Quoted(term))
		}
		filter, err := p.parseLeaf("or", p.root, key, value)
		if err != nil {
			return filter, err
		}
		terms = append(terms, filter)
	}
	return joined(rowquery.Or, terms), nil
}

// whereParser reads this grammar, in which spaces around any part mean nothing:
//
//	or     = and { "|" and }
//	and    = factor { "," factor }
//	factor = "(" or ")" | "not(" or ")" | path "(" [ or ] ")" | key "=" value
//
// CrateStack has all of it but the path with parentheses.
type whereParser struct {
	*parser
	rest  string
	depth int
}

func (p *parser) parseWhere(text string) (rowquery.Filter, error) {
	w := whereParser{parser: p, rest: text}
	filter, err := w.or(p.root)
	if err == nil && w.rest != "" {
		err = BadParameter("where", "unexpected trailing filter expression content near %s", Quoted(w.rest))
	}
	return filter, err
}

func (w *whereParser) or(at place) (rowquery.Filter, error) {
	return w.list(rowquery.Or, "|", at, w.and)
}

func (w *whereParser) and(at place) (rowquery.Filter, error) {
	return w.list(rowquery.And, ",", at, w.factor)
}

func (w *whereParser) list(op rowquery.Op, separator string, at place, next func(place) (rowquery.Filter, error)) (rowquery.Filter, error) {
	var terms []rowquery.Filter
	for {
		term, err := next(at)
		if err != nil {
			return term, err
		}
		terms = append(terms, term)
		if !w.take(separator) {
			return joined(op, terms), nil
		}
	}
}

// take passes over any spaces, and then over the token if it is next.
func (w *whereParser) take(token string) (found bool) {
	w.rest, found = strings.CutPrefix(strings.TrimLeftFunc(w.rest, unicode.IsSpace), token)
	return found
}

func (w *whereParser) factor(at place) (rowquery.Filter, error) {
	end := strings.IndexAny(w.rest, "=(,|)")
	if end < 0 || w.rest[end] != '(' {
		return w.leaf(at)
	}
	word := strings.TrimSpace(w.rest[:end])
	w.rest = w.rest[end+1:]
	switch word {
	case "":
		return w.group(at, "grouped")
	case "not":
		inner, err := w.group(at, "negated")
		return rowquery.Filter{Op: rowquery.Not, Terms: conjuncts(inner)}, err
	}
	return w.related(at, word)
}

// group reads on from an opening parenthesis. kind names it in an error.
func (w *whereParser) group(at place, kind string) (rowquery.Filter, error) {
	if w.depth == rowquery.MaxDepth {
		return rowquery.Filter{}, tooDeep("where")
	}
	w.depth++
	filter, err := w.or(at)
	w.depth--
	if err == nil && !w.take(")") {
		err = BadParameter("where", "unterminated %s filter expression", kind)
	}
	return filter, err
}

// related reads the filters that one and the same related row must pass.
func (w *whereParser) related(at place, path string) (rowquery.Filter, error) {
	hops, at, rest, err := at.follow("where", path+".")
	switch {
	case err != nil:
		return rowquery.Filter{}, err
	case rest != "":
		return rowquery.Filter{}, BadParameter("where", "%s has parentheses after it, and is no relation of %s", Quoted(strings.TrimSuffix(rest, ".")), at.fields.Model)
	case w.take(")"):
		return w.through("where", hops, nil)
	}
	inner, err := w.group(at, "grouped")
	if err != nil {
		return inner, err
	}
	return w.through("where", hops, conjuncts(inner))
}

func (w *whereParser) leaf(at place) (rowquery.Filter, error) {
	end := strings.IndexAny(w.rest, whereSeparators)
	if end < 0 {
		end = len(w.rest)
	}
	text := strings.TrimSpace(w.rest[:end])
	w.rest = w.rest[end:]
	key, value, isPair := strings.Cut(text, "=")
	key = strings.TrimSpace(key)
	value = strings.TrimSpace(value)
	switch {
	case key == "not", strings.HasPrefix(key, "not "):
		return rowquery.Filter{}, BadParameter("where", "negated filter expression must use not(...)")
	case !isPair:
		return rowquery.Filter{}, BadParameter("where", "invalid grouped filter %s: expected key=value", Quoted(text))
	case key == "" || value == "":
		return rowquery.Filter{}, BadParameter("where", "invalid grouped filter %s: expected non-empty key and value", Quoted(text))
	}
	return w.parseLeaf("where", at, key, value)
}

// whereSeparators end a value, and nothing escapes them.
const whereSeparators = ",|)"

func joined(op rowquery.Op, terms []rowquery.Filter) rowquery.Filter {
	if len(terms) == 1 {
		return terms[0]
	}
	return rowquery.Filter{Op: op, Terms: terms}
}

// conjuncts returns filters that all hold where filter does.
func conjuncts(filter rowquery.Filter) []rowquery.Filter {
	if filter.Op == rowquery.And {
		return filter.Terms
	}
	return []rowquery.Filter{filter}
}
