package listquery

import (
	"cmp"
	"maps"
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/scalartext"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// Query is what a list request's query string says.
type Query struct {
	Filters       []rowquery.Filter
	Sort          []Sort
	Limit, Offset codecs.Optional[int64]
	Selection     Selection
}

// parser reads one query string, and counts its parts against the limits.
type parser struct {
	Query
	root                  place
	filters, values, hops int
}

// Parse reads and checks a list request's query string. Its error names the parameter.
func Parse(fields *Fields, values url.Values) (Query, error) {
	sortKeys := slices.DeleteFunc([]string{"sort", "sort[]", "orderBy", "orderBy[]"}, func(key string) bool { return !values.Has(key) })
	if len(sortKeys) > 1 {
		return Query{}, BadParameter(sortKeys[1], "%s and %s cannot both be provided", sortKeys[0], sortKeys[1])
	}
	keys := slices.Sorted(maps.Keys(values)) // so that several errors always get the same answer
	p := parser{root: place{fields: fields}}
	read := p.readParameter
	if fields.Row != nil {
		slices.SortStableFunc(keys, func(a, b string) int { return cmp.Compare(stageOf(a), stageOf(b)) })
		read = p.storeReader(values)
	}
	for _, key := range keys {
		if len(values[key]) == 0 {
			continue
		}
		if err := read(key, values[key]); err != nil {
			return Query{}, err
		}
	}
	return p.Query, nil
}

// stage is a kind of parameter. Of several errors, CrateStack reports that of the first stage.
type stage int

const (
	paging stage = iota
	selecting
	filtering
	sorting
)

func stageOf(key string) stage {
	switch key {
	case "limit", "offset":
		return paging
	case "fields", "fields[]", "include", "include[]":
		return selecting
	case "sort", "sort[]", "orderBy", "orderBy[]":
		return sorting
	}
	if strings.HasPrefix(key, includeFieldsPrefix) {
		return selecting
	}
	return filtering
}

// storeReader returns readParameter for the whole grammar.
func (p *parser) storeReader(values url.Values) func(key string, texts []string) error {
	hasSelection := false
	return func(key string, texts []string) (err error) {
		switch {
		case key == "where":
			return p.readEach(texts, p.parseWhere)
		case key == "or":
			return p.readEach(texts, p.parseOr)
		case stageOf(key) != selecting:
			return p.readParameter(key, texts)
		case !hasSelection: // Its parameters depend on each other, so they are read together.
			hasSelection = true
			p.Selection, err = parseSelection(p.root.fields, values)
		}
		return err
	}
}

func (p *parser) readEach(texts []string, parse func(string) (rowquery.Filter, error)) error {
	for _, text := range texts {
		filter, err := parse(text)
		if err != nil {
			return err
		}
		p.Filters = append(p.Filters, conjuncts(filter)...)
	}
	return nil
}

func (p *parser) readParameter(key string, texts []string) (err error) {
	last := texts[len(texts)-1]
	switch key {
	case "limit":
		p.Limit, err = parseCount(key, last)
		if limit, _ := p.Limit.Get(); err == nil && limit > MaxLimit {
			return BadParameter(key, "limit must not exceed %d", MaxLimit)
		}
	case "offset":
		p.Offset, err = parseCount(key, last)
	case "sort", "orderBy":
		p.Sort, err = parseSort(p.root.fields, key, last)
	case "sort[]", "orderBy[]":
		p.Sort, err = parseSort(p.root.fields, key, strings.Join(texts, ","))
	default:
		err = p.readFilters(key, texts)
	}
	return err
}

func parseCount(key, text string) (_ codecs.Optional[int64], err error) {
	count, ok := scalartext.Go.Int(strings.TrimSpace(text), math.MinInt64, math.MaxInt64)
	switch {
	case !ok:
		err = BadParameter(key, "invalid value %s for %s: must be a 64-bit integer", Quoted(text), key)
	case count < 0:
		err = Negative(key)
	}
	return codecs.Some(count), err
}
