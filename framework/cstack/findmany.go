package cstack

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// WireCodec sends a query that stands in a body as CrateStack's FindMany. That
// fails for one with a limit or an offset, or with an operator twice on a field.
func (*Query[M]) WireCodec() wire.Codec {
	return wire.For(appendFindManyCBOR[M], appendFindManyJSON[M], decodeFindMany[M])
}

// Describe implements [codecs.Describer], for a FindMany argument.
func (Query[M]) Describe() codecs.Description {
	return codecs.Description{
		Doc:  `Filters and an order: {"where": {field: {operator: value}}, "orderBy": [{"field": field, "direction": "asc" or "desc"}]}.`,
		Type: "object",
	}
}

var (
	findManyFields = wire.NewFields("where", "orderBy")
	orderByFields  = wire.NewFields("field", "direction").Require("field")
)

// decodeFindMany reads a FindMany argument. A null is as good as nothing
// anywhere in it, because that is how clients send what they leave unset.
func decodeFindMany[M Model](d *wire.Decoder) (query Query[M]) {
	for _, key := range d.Object(findManyFields) {
		switch {
		case d.Null():
		case key == "where":
			query.Filters = decodeWhere[M](d)
		default:
			query = query.OrderBy(wire.List(d, decodeSort[M])...)
		}
	}
	return query
}

func decodeWhere[M Model](d *wire.Decoder) (filters []Filter[M]) {
	values := 0
	for name := range d.Members() {
		if d.Null() {
			continue
		}
		field := findField[M](d, name)
		for op := range d.Members() {
			if d.Null() {
				continue
			}
			filter := Filter[M]{Field: field.Name, Op: Op(op)}
			decode := func(d *wire.Decoder) any { return decodeOperand(d, field.Operand(op)) }
			switch {
			case !field.Takes(op):
				d.Fail("is not one of the field's operators: " + strings.Join(field.Operators(), ", "))
			case filter.Op == OpIn:
				filter.Values = wire.List(d, decode)
			default:
				filter.Values = []any{decode(d)}
			}
			filters, values = append(filters, filter), values+len(filter.Values)
		}
	}
	if len(filters) > listquery.MaxFilters || values > listquery.MaxValues {
		d.Fail(fmt.Sprintf("must not have more than %d filters or %d values", listquery.MaxFilters, listquery.MaxValues))
	}
	return filters
}

func decodeOperand(d *wire.Decoder, field listquery.Field) any {
	switch field.Kind {
	case listquery.Boolean:
		return d.Bool()
	case listquery.Int:
		return d.Int()
	case listquery.Float:
		return d.Float()
	case listquery.Decimal:
		return wire.Decimal[decimal.Decimal](d)
	case listquery.DateTime:
		return d.DateTime()
	case listquery.UUID:
		return wire.UUID[uuid.UUID](d)
	}
	value, err := field.Parse(d.Text())
	if err != nil {
		d.Fail(err.Error())
	}
	return value
}

func decodeSort[M Model](d *wire.Decoder) (sort Sort[M]) {
	for _, key := range d.Object(orderByFields) {
		if key == "direction" {
			sort.Descending = !d.Null() && wire.Enum(d, []string{"asc", "desc"}) == "desc"
			continue
		}
		field := findField[M](d, d.Text())
		if sort.Field = field.Name; !field.IsSortable() {
			d.Fail("names a field that has no order")
		}
	}
	return sort
}

// findField takes a name as the schema has it, or camel-cased as CrateStack sends it.
func findField[M Model](d *wire.Decoder, name string) listquery.Field {
	fields := fieldsOf[M]()
	if field, ok := fields.Lookup(name); ok {
		return field
	}
	if i := slices.IndexFunc(fields.Fields, func(field listquery.Field) bool { return camelCase(field.Name) == name }); i >= 0 {
		return fields.Fields[i]
	}
	d.Fail("is not a field that " + fields.Model + " can be queried by")
	return listquery.Field{}
}

func camelCase(name string) string {
	var camel []rune
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '_' }) {
		letters := []rune(word)
		if letters[0] = unicode.ToUpper(letters[0]); len(camel) == 0 {
			letters[0] = unicode.ToLower(letters[0])
		}
		camel = append(camel, letters...)
	}
	return string(camel)
}

func appendFindManyCBOR[M Model](dst []byte, query *Query[M]) ([]byte, error) {
	value, err := findManyValue(query, wire.CBOR)
	if err != nil {
		return dst, err
	}
	return wire.AppendCBORAny(dst, value)
}

func appendFindManyJSON[M Model](dst []byte, query *Query[M]) ([]byte, error) {
	value, err := findManyValue(query, wire.JSON)
	if err != nil {
		return dst, err
	}
	return wire.AppendJSONAny(dst, value)
}

func findManyValue[M Model](query *Query[M], format wire.Format) (map[string]any, error) {
	if query.Limit() != MaxLimit || query.Offset() != 0 {
		return nil, errors.New("a FindMany argument has no limit or offset")
	}
	where := make(map[string]any)
	for _, filter := range query.Filters {
		name := sentName[M](filter.Field)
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
		orderBy[i] = map[string]any{"field": sentName[M](sort.Field), "direction": direction}
	}
	return map[string]any{"where": where, "orderBy": orderBy}, nil
}

// sentName is camel-cased, unless that would name another field.
func sentName[M Model](name string) string {
	isTwin := func(other listquery.Field) bool {
		return other.Name != name && camelCase(other.Name) == camelCase(name)
	}
	if slices.ContainsFunc(fieldsOf[M]().Fields, isTwin) {
		return name
	}
	return camelCase(name)
}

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
