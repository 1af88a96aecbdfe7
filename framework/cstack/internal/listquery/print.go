package listquery

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// Print is the inverse of [Parse]. It fails for a filter that no query string can say.
func Print(query Query) (url.Values, error) {
	values := url.Values{}
	if limit, ok := query.Limit.Get(); ok {
		values.Set("limit", strconv.FormatInt(limit, 10))
	}
	if offset, ok := query.Offset.Get(); ok {
		values.Set("offset", strconv.FormatInt(offset, 10))
	}
	if len(query.Sort) > 0 {
		terms := make([]string, len(query.Sort))
		for i, by := range query.Sort {
			terms[i] = by.Field
			if by.Descending {
				terms[i] = "-" + by.Field
			}
		}
		values.Set("sort", strings.Join(terms, ","))
	}
	query.Selection.print(values)
	if err := CheckFilters(query.Filters); err != nil {
		return nil, fmt.Errorf("cstack: %s", messageOf(err))
	}
	if err := printFilters(values, query.Filters); err != nil {
		return nil, fmt.Errorf("cstack: %w", err)
	}
	return values, nil
}

// printFilters gives each filter the simplest form that has room for its values.
func printFilters(values url.Values, filters []rowquery.Filter) (err error) {
	for _, filter := range filters {
		if filter.Op == rowquery.And {
			err = printFilters(values, filter.Terms)
		} else {
			err = printFilter(values, filter)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func printFilter(values url.Values, filter rowquery.Filter) error {
	if path, end := pathOf(filter); IsComparison(end) {
		key, text, err := printComparison(end)
		values.Add(path+key, text)
		return err
	}
	if text, ok := printOr(filter); ok {
		values.Add("or", text)
		return nil
	}
	text, err := printWhere(filter, false)
	values.Add("where", text)
	return err
}

// pathOf follows relations that have one term each. The path is empty, or ends in a dot.
func pathOf(filter rowquery.Filter) (path string, end rowquery.Filter) {
	for isHop(filter.Op) && len(filter.Terms) == 1 && !isGroup(filter.Terms[0].Op) {
		path += hopName(filter) + "."
		filter = filter.Terms[0]
	}
	return path, filter
}

func hopName(hop rowquery.Filter) string {
	if hop.Op == rowquery.Is {
		return hop.Field
	}
	return hop.Field + "." + string(hop.Op)
}

func printComparison(filter rowquery.Filter) (key, text string, err error) {
	texts := make([]string, len(filter.Values))
	for i, value := range filter.Values {
		texts[i] = Text(value)
	}
	text = strings.Join(texts, ",")
	isList := len(texts) == strings.Count(text, ",")+1 && text != ""
	switch op := string(filter.Op); {
	case len(texts) == 0, len(texts) > 1 && op != "in":
		return "", "", fmt.Errorf("the filter %s__%s cannot have %d values", filter.Field, op, len(texts))
	case op != "in" || isList:
		return keyOf(filter.Field, op), text, nil
	case len(texts) == 1:
		return keyOf(filter.Field, "eq"), text, nil
	}
	return "", "", fmt.Errorf("a value of the filter %s__in has a comma, which a query string cannot escape", filter.Field)
}

func keyOf(field, op string) string {
	isTaken := stageOf(field) != filtering || Unsupported(field) != nil
	if op == "eq" && !isTaken && !strings.Contains(field, "__") {
		return field
	}
	return field + "__" + op
}

// Values returns the query string of a request for one row.
func (s Selection) Values() url.Values {
	values := url.Values{}
	s.print(values)
	return values
}

func (s Selection) print(values url.Values) {
	if len(s.fields) > 0 {
		values.Set("fields", strings.Join(s.fields, ","))
	}
	if s.HasIncludes() {
		values.Set("include", strings.Join(s.printIncludes(values, ""), ","))
	}
}

// printIncludes sets includeFields, and returns the paths that include must list.
func (s Selection) printIncludes(values url.Values, prefix string) (paths []string) {
	for _, i := range s.includes {
		path := prefix + i.relation
		if len(i.fields) > 0 {
			values.Set(includeFieldsPrefix+path+"]", strings.Join(i.fields, ","))
		}
		paths = append(paths, path)
		paths = append(paths, i.printIncludes(values, path+".")...)
	}
	return paths
}
