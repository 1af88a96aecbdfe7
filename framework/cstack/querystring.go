package cstack

import (
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/internal/scalartext"
)

// UnmarshalQuery reads and checks a list request's query string. Its error is
// an [apierror.Error] that names the parameter.
func (q *Query[M]) UnmarshalQuery(values url.Values) error {
	*q = Query[M]{}
	if len(values) == 0 {
		return nil
	}
	sortKeys := slices.DeleteFunc([]string{"sort", "sort[]", "orderBy", "orderBy[]"}, func(key string) bool { return !values.Has(key) })
	if len(sortKeys) > 1 {
		return listquery.BadParameter(sortKeys[1], "%s and %s cannot both be provided", sortKeys[0], sortKeys[1])
	}
	for _, key := range slices.Sorted(maps.Keys(values)) { // so that several errors always get the same answer
		if err := q.readParameter(key, values[key]); err != nil {
			return err
		}
	}
	return nil
}

func (q *Query[M]) readParameter(key string, texts []string) (err error) {
	if len(texts) == 0 {
		return nil
	}
	last := texts[len(texts)-1]
	switch key {
	case "limit":
		q.limit, err = parseCount(key, last)
		if err == nil && q.Limit() > MaxLimit {
			return listquery.BadParameter(key, "limit must not exceed %d", MaxLimit)
		}
	case "offset":
		q.offset, err = parseCount(key, last)
	case "sort", "orderBy":
		err = q.readSort(key, last)
	case "sort[]", "orderBy[]":
		err = q.readSort(key, strings.Join(texts, ","))
	default:
		err = q.readFilters(key, texts)
	}
	return err
}

func parseCount(key, text string) (_ codecs.Optional[int64], err error) {
	count, ok := scalartext.Go.Int(strings.TrimSpace(text), math.MinInt64, math.MaxInt64)
	switch {
	case !ok:
		err = listquery.BadParameter(key, "invalid value %s for %s: must be a 64-bit integer", listquery.Quoted(text), key)
	case count < 0:
		err = listquery.Negative(key)
	}
	return codecs.Some(count), err
}

func (q *Query[M]) readSort(key, text string) error {
	for term := range strings.SplitSeq(text, ",") {
		name, descending := strings.CutPrefix(strings.TrimSpace(term), "-")
		field, _ := fieldsOf[M]().Lookup(name)
		switch {
		case name == "":
			return listquery.BadParameter(key, "%s must not have an empty term", key)
		case strings.Contains(name, "."):
			return relationPath(key, name)
		case !field.IsSortable():
			err := apierror.Invalid(apierror.Detail{Field: key, Message: "cannot name the field " + listquery.Quoted(name)})
			err.Message = fmt.Sprintf("unsupported sort field %s for %s", listquery.Quoted(name), fieldsOf[M]().Model)
			return err
		}
		*q = q.OrderBy(Sort[M]{Field: name, Descending: descending})
	}
	return nil
}

func (q *Query[M]) readFilters(key string, texts []string) error {
	name, isList := strings.CutSuffix(key, "[]") // as axios writes an array
	field, op, err := parseFilterKey(fieldsOf[M](), name)
	switch {
	case err != nil:
		return err
	case isList && op != OpIn:
		return listquery.BadParameter(key, "%s is not a list: send one value, or use %s__in[]", name, field.Name)
	case isList:
		return q.addFilter(key, field, op, texts)
	}
	for _, text := range texts {
		parts := []string{text}
		if op == OpIn {
			if text == "" {
				return listquery.BadParameter(key, "%s needs at least one value", key)
			}
			parts = strings.SplitN(text, ",", listquery.MaxValues+1)
		}
		if err := q.addFilter(key, field, op, parts); err != nil {
			return err
		}
	}
	return nil
}

func (q *Query[M]) addFilter(key string, field listquery.Field, op Op, texts []string) (err error) {
	filter := Filter[M]{Field: field.Name, Op: op, Values: make([]any, len(texts))}
	q.Filters = append(q.Filters, filter)
	if tooLarge(q.Filters) {
		return listquery.BadParameter(key, "a query must not have more than %d filters or %d values", listquery.MaxFilters, listquery.MaxValues)
	}
	for i, text := range texts {
		filter.Values[i], err = field.Operand(string(op)).Parse(text)
		if err != nil {
			return listquery.BadParameter(key, "invalid value %s for %s: %v", listquery.Quoted(text), field.Name, err)
		}
	}
	return nil
}

// parseFilterKey takes "price__gte" apart. A field whose own name ends like an
// operator, or is that of a parameter, is reached as "name__eq".
func parseFilterKey(fields *listquery.Fields, key string) (listquery.Field, Op, error) {
	if err := listquery.Unsupported(key); err != nil {
		return listquery.Field{}, "", err
	}
	if strings.Contains(key, ".") {
		return listquery.Field{}, "", relationPath(key, key)
	}
	hint := ""
	if cut := strings.LastIndex(key, "__"); cut >= 0 {
		if field, ok := fields.Lookup(key[:cut]); ok {
			if op := key[cut+2:]; field.Takes(op) {
				return field, Op(op), nil
			}
			hint = "; the operators of " + field.Name + " are " + strings.Join(field.Operators(), ", ")
		}
	}
	if field, ok := fields.Lookup(key); ok && field.IsSortable() {
		return field, OpEq, nil
	}
	return listquery.Field{}, "", listquery.BadParameter(key, "unsupported query filter %s for %s%s", listquery.Quoted(key), fields.Model, hint)
}

func relationPath(key, path string) error {
	return listquery.BadParameter(key, "relation paths such as %s are not supported: name a field of the model itself", listquery.Quoted(path))
}

func tooLarge[M any](filters []Filter[M]) bool {
	values := 0
	for _, filter := range filters {
		values += len(filter.Values)
	}
	return len(filters) > listquery.MaxFilters || values > listquery.MaxValues
}

func fieldsOf[M Model]() *listquery.Fields {
	var model M
	return model.QueryFields()
}

// MarshalQuery returns the query string that asks for q. It fails for an [OpIn]
// filter that the string cannot say: one without values, or with a comma in one.
func (q Query[M]) MarshalQuery() (url.Values, error) {
	values := url.Values{}
	if limit, ok := q.limit.Get(); ok {
		values.Set("limit", strconv.FormatInt(limit, 10))
	}
	if offset, ok := q.offset.Get(); ok {
		values.Set("offset", strconv.FormatInt(offset, 10))
	}
	if len(q.Sort) > 0 {
		terms := make([]string, len(q.Sort))
		for i, by := range q.Sort {
			terms[i] = by.Field
			if by.Descending {
				terms[i] = "-" + by.Field
			}
		}
		values.Set("sort", strings.Join(terms, ","))
	}
	for _, filter := range q.Filters {
		key, text, err := filter.parameter()
		if err != nil {
			return nil, err
		}
		values.Add(key, text)
	}
	return values, nil
}

func (f Filter[M]) parameter() (key, text string, err error) {
	texts := make([]string, len(f.Values))
	for i, value := range f.Values {
		texts[i] = listquery.Text(value)
	}
	text = strings.Join(texts, ",")
	isList := len(texts) == strings.Count(text, ",")+1 && text != ""
	switch {
	case len(texts) == 0, len(texts) > 1 && f.Op != OpIn:
		return "", "", fmt.Errorf("cstack: the filter %s__%s cannot have %d values", f.Field, f.Op, len(texts))
	case f.Op != OpIn || isList:
		return filterKey(f.Field, f.Op), text, nil
	case len(texts) == 1:
		return filterKey(f.Field, OpEq), text, nil
	}
	return "", "", fmt.Errorf("cstack: a value of the filter %s__in has a comma, which a query string cannot escape", f.Field)
}

func filterKey(field string, op Op) string {
	isTaken := slices.Contains([]string{"limit", "offset", "sort", "orderBy"}, field) || listquery.Unsupported(field) != nil
	if op == OpEq && !isTaken && !strings.Contains(field, "__") {
		return field
	}
	return field + "__" + string(op)
}

// DescribeQuery lists the parameters, for OpenAPI.
func (Query[M]) DescribeQuery() codecs.Description {
	parameters := map[string]codecs.Description{
		"limit":  {Doc: "How many rows to give at most; 1000 by default.", Type: "integer", Minimum: new(int64(0)), Maximum: new(int64(MaxLimit))},
		"offset": {Doc: "How many rows to pass over.", Type: "integer", Minimum: new(int64(0))},
	}
	var sortable []string
	for _, field := range fieldsOf[M]().Fields {
		if field.IsSortable() {
			sortable = append(sortable, field.Name)
		}
		for _, op := range field.Operators() {
			parameters[filterKey(field.Name, Op(op))] = describeFilter(field, Op(op))
		}
	}
	parameters["sort"] = codecs.Description{
		Doc:  `Fields to sort by, with commas between them; "-" before one descends. Any of: ` + strings.Join(sortable, ", ") + ".",
		Type: "string",
	}
	return codecs.Description{Fields: parameters}
}

func describeFilter(field listquery.Field, op Op) codecs.Description {
	description := field.Operand(string(op)).Describe()
	if op == OpIn {
		description = codecs.Description{Type: "string"}
	}
	description.Doc = "Keeps rows whose " + field.Name + " " + map[Op]string{
		OpEq:         "equals this.",
		OpNe:         "has another value.",
		OpIn:         "is in this list, which has commas between its values.",
		OpLt:         "is below this.",
		OpLte:        "is at most this.",
		OpGt:         "is above this.",
		OpGte:        "is at least this.",
		OpContains:   "has this text in it.",
		OpStartsWith: "starts with this text.",
		OpIsNull:     "is null, or is not.",
	}[op]
	return description
}
