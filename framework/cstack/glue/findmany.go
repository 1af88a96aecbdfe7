package glue

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

var (
	findManyFields = wire.NewFields("where", "orderBy")
	orderByFields  = wire.NewFields("field", "direction").Require("field")
)

// DecodeFindMany reads a FindMany argument. A null is as good as nothing
// anywhere in it, because that is how clients send what they leave unset.
func DecodeFindMany[M cstack.Model](d *wire.Decoder) (query cstack.Query[M]) {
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

func decodeWhere[M cstack.Model](d *wire.Decoder) (filters []cstack.Filter[M]) {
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
			filter := cstack.Filter[M]{Field: field.Name, Op: cstack.Op(op)}
			decode := func(d *wire.Decoder) any { return decodeOperand(d, field.Operand(op)) }
			switch {
			case !field.Takes(op):
				d.Fail("is not one of the field's operators: " + strings.Join(field.Operators(), ", "))
			case filter.Op == cstack.OpIn:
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

func decodeOperand(d *wire.Decoder, field Field) any {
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

func decodeSort[M cstack.Model](d *wire.Decoder) (sort cstack.Sort[M]) {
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
func findField[M cstack.Model](d *wire.Decoder, name string) Field {
	var model M
	fields := model.QueryFields()
	if field, ok := fields.Lookup(name); ok {
		return field
	}
	if i := slices.IndexFunc(fields.Fields, func(field Field) bool { return camelCase(field.Name) == name }); i >= 0 {
		return fields.Fields[i]
	}
	d.Fail("is not a field that " + fields.Model + " can be queried by")
	return Field{}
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

// AppendCBORFindMany fails for a query that a FindMany cannot say: one with a
// limit or an offset, or with the same operator twice on a field.
func AppendCBORFindMany[M cstack.Model](dst []byte, query *cstack.Query[M]) ([]byte, error) {
	value, err := findManyValue(query, wire.CBOR)
	if err != nil {
		return dst, err
	}
	return wire.AppendCBORAny(dst, value)
}

// AppendJSONFindMany is [AppendCBORFindMany] for JSON.
func AppendJSONFindMany[M cstack.Model](dst []byte, query *cstack.Query[M]) ([]byte, error) {
	value, err := findManyValue(query, wire.JSON)
	if err != nil {
		return dst, err
	}
	return wire.AppendJSONAny(dst, value)
}

func findManyValue[M cstack.Model](query *cstack.Query[M], format wire.Format) (map[string]any, error) {
	if query.Limit() != cstack.MaxLimit || query.Offset() != 0 {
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
		case isRepeated, filter.Op != cstack.OpIn && len(values) != 1:
			return nil, fmt.Errorf("a FindMany argument has room for one %s of %s", filter.Op, filter.Field)
		case filter.Op == cstack.OpIn:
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
func sentName[M cstack.Model](name string) string {
	var model M
	isTwin := func(other Field) bool { return other.Name != name && camelCase(other.Name) == camelCase(name) }
	if slices.ContainsFunc(model.QueryFields().Fields, isTwin) {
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
