package listquery

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// place is the model that a path has reached.
type place struct {
	fields *Fields
	hops   int
}

// filterKey is a key such as "posts.some.likes__gt", taken apart.
type filterKey struct {
	hops  []rowquery.Filter // outermost first, with no terms yet
	field Field
	op    string
}

// readFilters reads a parameter that is itself a filter's key.
func (p *parser) readFilters(parameter string, texts []string) error {
	name, isList := strings.CutSuffix(parameter, "[]") // as axios writes an array
	if err := p.root.fields.refuseStoreGrammar(name); err != nil {
		return err
	}
	key, err := p.root.parseKey(name, name)
	switch {
	case err != nil:
		return err
	case !isList:
		return p.readEach(texts, func(text string) (rowquery.Filter, error) { return p.compare(parameter, key, text) })
	case key.op != "in":
		return BadParameter(parameter, "%s is not a list: send one value, or use %s__in[]", name, strings.TrimSuffix(name, "__"+key.op))
	}
	filter, err := p.compareWith(parameter, key, texts)
	p.Filters = append(p.Filters, filter)
	return err
}

// parseLeaf reads one key=value of where or of or.
func (p *parser) parseLeaf(parameter string, at place, name, text string) (rowquery.Filter, error) {
	key, err := at.parseKey(parameter, name)
	if err != nil {
		return rowquery.Filter{}, err
	}
	return p.compare(parameter, key, text)
}

func (p *parser) compare(parameter string, key filterKey, text string) (rowquery.Filter, error) {
	if key.op != "in" {
		return p.compareWith(parameter, key, []string{text})
	}
	// CrateStack drops empty entries. Where the empty text is a value, it stays one.
	if _, err := key.field.Operand(key.op).Parse(""); err != nil {
		text = emptyEntries.ReplaceAllString(strings.Trim(text, ", "), ",")
	}
	if text == "" {
		return rowquery.Filter{}, BadParameter(parameter, "%s__in needs at least one value", key.field.Name)
	}
	return p.compareWith(parameter, key, strings.SplitN(text, ",", MaxValues+1))
}

// emptyEntries matches a comma with any spaces and further commas around it.
var emptyEntries = regexp.MustCompile(` *,[ ,]*`)

func (p *parser) compareWith(parameter string, key filterKey, texts []string) (_ rowquery.Filter, err error) {
	p.filters++
	p.values += len(texts)
	if p.filters > MaxFilters || p.values > MaxValues {
		return rowquery.Filter{}, BadParameter(parameter, "a query must not have more than %d filters or %d values", MaxFilters, MaxValues)
	}
	values := make([]any, len(texts))
	for i, text := range texts {
		values[i], err = key.field.Operand(key.op).Parse(text)
		if err != nil {
			return rowquery.Filter{}, BadParameter(parameter, "invalid value %s for %s: %v", Quoted(text), key.field.Name, err)
		}
	}
	filter := rowquery.Filter{Op: rowquery.Op(key.op), Field: key.field.Name, Values: values}
	if len(key.hops) == 0 {
		return filter, nil
	}
	return p.through(parameter, key.hops, []rowquery.Filter{filter})
}

// through puts terms at the end of one or more hops.
func (p *parser) through(parameter string, hops, terms []rowquery.Filter) (rowquery.Filter, error) {
	p.hops += len(hops)
	if p.hops > MaxFilterHops {
		return rowquery.Filter{}, BadParameter(parameter, "filters must not follow more than %d relations in all", MaxFilterHops)
	}
	for _, hop := range slices.Backward(hops) {
		hop.Terms = terms
		terms = []rowquery.Filter{hop}
	}
	return terms[0], nil
}

// parseKey reads a filter's key. A field whose own name ends like an operator, or is
// that of a parameter, is reached as "name__eq".
func (at place) parseKey(parameter, text string) (filterKey, error) {
	hops, at, text, err := at.follow(parameter, text)
	if err != nil {
		return filterKey{}, err
	}
	hint := ""
	if cut := strings.LastIndex(text, "__"); cut >= 0 {
		if field, ok := at.fields.Lookup(text[:cut]); ok {
			if op := text[cut+2:]; field.Takes(op) {
				return filterKey{hops, field, op}, nil
			}
			hint = "; the operators of " + field.Name + " are " + strings.Join(field.Operators(), ", ")
		}
	}
	if field, ok := at.fields.Lookup(text); ok && field.IsSortable() {
		return filterKey{hops, field, "eq"}, nil
	}
	return filterKey{}, BadParameter(parameter, "unsupported query filter %s for %s%s", Quoted(text), at.fields.Model, hint)
}

// follow takes the relations off the start of a key, each with the dot after it.
func (at place) follow(parameter, key string) (hops []rowquery.Filter, end place, rest string, err error) {
	for {
		name, after, hasDot := strings.Cut(key, ".")
		relation, ok := at.fields.relation(name)
		if !ok || !hasDot {
			return hops, at, key, nil
		}
		if at.hops == rowquery.MaxHops {
			return nil, at, "", tooManyHops(parameter)
		}
		op := rowquery.Is
		if relation.ToMany {
			op, after, err = cutQuantifier(parameter, at.fields.Model+"."+name, after)
			if err != nil {
				return nil, at, "", err
			}
		}
		hops = append(hops, rowquery.Filter{Op: op, Field: name})
		at = place{relation.To.QueryFields(), at.hops + 1}
		key = after
	}
}

func cutQuantifier(parameter, relation, key string) (op rowquery.Op, rest string, err error) {
	word, rest, hasDot := strings.Cut(key, ".")
	op = rowquery.Op(word)
	switch {
	case !hasDot || word == "":
		err = BadParameter(parameter, "to-many relation filter '%s' must use one of some, every, or none before the target field", relation)
	case !isQuantifier(op):
		err = BadParameter(parameter, "unsupported to-many relation operator %s for %s; expected some, every, or none", Quoted(word), relation)
	}
	return op, rest, err
}
