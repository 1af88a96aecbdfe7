package listquery

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs/wire"
)

var (
	findManyKeys = wire.NewFields("where", "orderBy")
	orderByKeys  = wire.NewFields("field", "direction").Require("field")
)

// DecodeFindMany reads a FindMany argument. A null is as good as nothing
// anywhere in it, because that is how clients send what they leave unset.
func DecodeFindMany[F filterType[Op], S sortType, Op ~string](d *wire.Decoder, fields *Fields) (filters []F, sort []S) {
	for _, key := range d.Object(findManyKeys) {
		switch {
		case d.Null():
		case key == "where":
			filters = decodeWhere[F](d, fields)
		default:
			sort = wire.List(d, func(d *wire.Decoder) S { return decodeSort[S](d, fields) })
		}
	}
	return filters, sort
}

func decodeWhere[F filterType[Op], Op ~string](d *wire.Decoder, fields *Fields) (filters []F) {
	total := 0
	for name := range d.Members() {
		if d.Null() {
			continue
		}
		field := findField(d, fields, name)
		for op := range d.Members() {
			var values []any
			decode := func(d *wire.Decoder) any {
				total++
				if total > MaxValues { // The error follows, so the value is not worth its memory.
					d.Skip()
					return nil
				}
				return decodeOperand(d, field.Operand(op))
			}
			switch {
			case d.Null():
				continue
			case !field.Takes(op):
				d.Fail("is not one of the field's operators: " + strings.Join(field.Operators(), ", "))
			case op == "in":
				values = wire.List(d, decode)
			default:
				values = []any{decode(d)}
			}
			filters = append(filters, F{Field: field.Name, Op: Op(op), Values: values})
		}
	}
	if len(filters) > MaxFilters || total > MaxValues {
		d.Fail(fmt.Sprintf("must not have more than %d filters or %d values", MaxFilters, MaxValues))
	}
	return filters
}

func decodeOperand(d *wire.Decoder, field Field) any {
	switch field.Kind {
	case Boolean:
		return d.Bool()
	case Int:
		return d.Int()
	case Float:
		return d.Float()
	case Decimal:
		return wire.Decimal[decimal.Decimal](d)
	case DateTime:
		return d.DateTime()
	case UUID:
		return wire.UUID[uuid.UUID](d)
	}
	value, err := field.Parse(d.Text())
	if err != nil {
		d.Fail(err.Error())
	}
	return value
}

func decodeSort[S sortType](d *wire.Decoder, fields *Fields) S {
	var field Field
	var descending bool
	for _, key := range d.Object(orderByKeys) {
		if key == "direction" {
			descending = !d.Null() && wire.Enum(d, []string{"asc", "desc"}) == "desc"
			continue
		}
		field = findField(d, fields, d.Text())
		if !field.IsSortable() {
			d.Fail("names a field that has no order")
		}
	}
	return S{Field: field.Name, Descending: descending}
}

// findField takes a name as the schema has it, or camel-cased as CrateStack sends it.
func findField(d *wire.Decoder, fields *Fields, name string) Field {
	if field, ok := fields.Lookup(name); ok {
		return field
	}
	if i := slices.IndexFunc(fields.Fields, func(field Field) bool { return camelCase(field.Name) == name }); i >= 0 {
		return fields.Fields[i]
	}
	d.Fail("is not a field that " + fields.Model + " can be queried by")
	return Field{}
}

// FindManyName returns a field's name camel-cased, unless that would name another field.
func (f *Fields) FindManyName(name string) string {
	clashes := func(other Field) bool { return other.Name != name && camelCase(other.Name) == camelCase(name) }
	if slices.ContainsFunc(f.Fields, clashes) {
		return name
	}
	return camelCase(name)
}

func camelCase(name string) string {
	var camel []rune
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '_' }) {
		letters := []rune(word)
		letters[0] = unicode.ToUpper(letters[0])
		if len(camel) == 0 {
			letters[0] = unicode.ToLower(letters[0])
		}
		camel = append(camel, letters...)
	}
	return string(camel)
}
