package cstack

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// WireCodec sends a query in a body as CrateStack's FindMany. That
// fails for one with a limit, an offset, a selection, a group or a relation, or
// with an operator twice on a field.
func (*Query[M]) WireCodec() wire.Codec {
	appender := func(format wire.Format, appendAny func([]byte, any) ([]byte, error)) func([]byte, *Query[M]) ([]byte, error) {
		return func(dst []byte, query *Query[M]) ([]byte, error) {
			value, err := findManyValue(query, format)
			if err != nil {
				return dst, err
			}
			return appendAny(dst, value)
		}
	}
	return wire.For(appender(wire.CBOR, wire.AppendCBORAny), appender(wire.JSON, wire.AppendJSONAny), decodeFindMany[M])
}

// Describe implements [codecs.Describer], for a FindMany argument.
func (Query[M]) Describe() codecs.Description {
	return codecs.Description{
		Doc:  `Filters and an order: {"where": {field: {operator: value}}, "orderBy": [{"field": field, "direction": "asc" or "desc"}]}.`,
		Type: "object",
	}
}

func decodeFindMany[M Model](d *wire.Decoder) Query[M] {
	filters, sort := listquery.DecodeFindMany[Filter[M], Sort[M]](d, fieldsOf[M]())
	return Query[M]{Filters: filters}.OrderBy(sort...)
}

func checkFindMany[M Model](query *Query[M]) error {
	nests := func(filter rowquery.Filter) bool { return !listquery.IsComparison(filter) }
	isPath := func(by Sort[M]) bool { return strings.Contains(by.Field, ".") }
	switch {
	case query.Limit() != MaxLimit || query.Offset() != 0:
		return errors.New("a FindMany argument has no limit or offset")
	case !listquery.Selection(query.selected).IsZero():
		return errors.New("a FindMany argument has no selection")
	case slices.ContainsFunc(listquery.Untyped(query.Filters), nests), slices.ContainsFunc(query.Sort, isPath):
		return errors.New("a FindMany argument has no And, Or, Not or relations")
	}
	return nil
}

func findManyValue[M Model](query *Query[M], format wire.Format) (map[string]any, error) {
	if err := checkFindMany(query); err != nil {
		return nil, err
	}
	where := make(map[string]any)
	for _, filter := range query.Filters {
		name := fieldsOf[M]().FindManyName(filter.Field)
		operators, _ := where[name].(map[string]any)
		if operators == nil {
			operators = make(map[string]any)
			where[name] = operators
		}
		values := make([]any, len(filter.Values))
		for i, value := range filter.Values {
			values[i] = freeForm(value, format)
		}
		switch _, isRepeated := operators[string(filter.Op)]; {
		case isRepeated, filter.Op != OpIn && len(values) != 1:
			return nil, fmt.Errorf("a FindMany argument has room for one %s of %s", filter.Op, filter.Field)
		case filter.Op == OpIn:
			operators[string(filter.Op)] = values
		default:
			operators[string(filter.Op)] = values[0]
		}
	}
	orderBy := make([]any, len(query.Sort))
	for i, sort := range query.Sort {
		direction := "asc"
		if sort.Descending {
			direction = "desc"
		}
		orderBy[i] = map[string]any{"field": fieldsOf[M]().FindManyName(sort.Field), "direction": direction}
	}
	return map[string]any{"where": where, "orderBy": orderBy}, nil
}

// freeForm returns a filter's value as one that package wire writes in the schema's form.
func freeForm(value any, format wire.Format) any {
	switch value := value.(type) {
	case bool, int64, float64:
		return value
	case uuid.UUID:
		if format == wire.CBOR {
			return value[:]
		}
	}
	return listquery.Text(value)
}
