package listquery

import (
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// printOr returns the value of the parameter or, if that can say the filter.
func printOr(filter rowquery.Filter) (string, bool) {
	if filter.Op != rowquery.Or || len(filter.Terms) == 0 {
		return "", false
	}
	terms := make([]string, len(filter.Terms))
	for i, term := range filter.Terms {
		path, end := pathOf(term)
		if !IsComparison(end) {
			return "", false
		}
		key, text, err := printComparison(end)
		if err != nil || !isPlainKey(path+key) || !survives(text, "|") {
			return "", false
		}
		terms[i] = path + key + "=" + text
	}
	return strings.Join(terms, "|"), true
}

// printWhere returns a filter as an expression. Beside a comma, a "|" needs parentheses.
func printWhere(filter rowquery.Filter, besideComma bool) (string, error) {
	path, end := pathOf(filter)
	switch {
	case end.Op == "in" && len(end.Values) > 1: // A comma would end the list.
		return printWhere(withEnd(filter, alternatives(end)), besideComma)
	case IsComparison(end):
		return printLeaf(path, end)
	case isHop(end.Op):
		return printRelated(path+hopName(end), end.Terms)
	case len(end.Terms) == 0:
		return "", fmt.Errorf("a query string cannot say %q without a filter in it", end.Op)
	case end.Op == rowquery.Not:
		text, err := printAll(end.Terms, false)
		return "not(" + text + ")", err
	case end.Op == rowquery.And, len(end.Terms) == 1:
		return printAll(end.Terms, besideComma)
	}
	text, err := printTerms(end.Terms, "|", false)
	if besideComma {
		text = "(" + text + ")"
	}
	return text, err
}

func printAll(terms []rowquery.Filter, besideComma bool) (string, error) {
	return printTerms(terms, ",", besideComma || len(terms) > 1)
}

func printTerms(terms []rowquery.Filter, separator string, besideComma bool) (_ string, err error) {
	texts := make([]string, len(terms))
	for i, term := range terms {
		texts[i], err = printWhere(term, besideComma)
		if err != nil {
			return "", err
		}
	}
	return strings.Join(texts, separator), nil
}

func printRelated(path string, terms []rowquery.Filter) (string, error) {
	if path == "not" || !isPlainKey(path) {
		return "", fmt.Errorf("a query string cannot say a group of filters on the relation %q", path)
	}
	text, err := printAll(terms, false)
	return path + "(" + text + ")", err
}

func printLeaf(path string, filter rowquery.Filter) (string, error) {
	key, text, err := printComparison(filter)
	key = path + key
	switch {
	case err != nil:
		return "", err
	case !isPlainKey(key):
		return "", fmt.Errorf("%q cannot be the name of a field", key)
	case text == "" || !survives(text, whereSeparators):
		return "", fmt.Errorf(`a query string cannot say the value of %s inside this group: there it must not be empty, have a space at either end, or hold ",", "|" or ")"`, key)
	case key == "not":
		key += "__eq"
	}
	return key + "=" + text, nil
}

// alternatives returns an "in" filter as one equality for each value.
func alternatives(in rowquery.Filter) rowquery.Filter {
	either := rowquery.Filter{Op: rowquery.Or}
	for _, value := range in.Values {
		either.Terms = append(either.Terms, rowquery.Filter{Op: "eq", Field: in.Field, Values: []any{value}})
	}
	return either
}

// withEnd replaces the comparison that [pathOf] finds.
func withEnd(filter, end rowquery.Filter) rowquery.Filter {
	if IsComparison(filter) {
		return end
	}
	filter.Terms = []rowquery.Filter{withEnd(filter.Terms[0], end)}
	return filter
}

// survives reports whether the parser would read text back as it is.
func survives(text, separators string) bool {
	return !strings.ContainsAny(text, separators) && strings.TrimSpace(text) == text
}

// isPlainKey guards against a name that was not generated, and would change the expression.
func isPlainKey(key string) bool { return key != "" && survives(key, whereSeparators+"(=") }
