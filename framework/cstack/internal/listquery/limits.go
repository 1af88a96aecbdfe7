package listquery

import (
	"fmt"

	"github.com/cratewire/cratewire/internal/rowquery"
)

// How much one request may hold: well within what databases take in one statement.
// Go code is not held to these, only to those of package rowquery.
const (
	MaxLimit      = 1000
	MaxFilters    = 100
	MaxValues     = 1000
	MaxFilterHops = 100 // of all filters together
	MaxSortHops   = 20  // of all terms together
	MaxIncludes   = 50  // relations, each of which is a query
)

func tooDeep(key string) error {
	return BadParameter(key, "a filter must not have more than %d levels of groups", rowquery.MaxDepth)
}

func tooManyHops(key string) error {
	return BadParameter(key, "a path must not have more than %d hops from relation to relation", rowquery.MaxHops)
}

// CheckFilters returns a 400 error for filters that nest too deeply.
func CheckFilters(filters []rowquery.Filter) error { return checkTerms(filters, "", 0, 0) }

// checkTerms counts as a level only a group that needs parentheses in a query string,
// so that it accepts all that the parser does.
func checkTerms(terms []rowquery.Filter, parent rowquery.Op, levels, hops int) error {
	switch {
	case levels > rowquery.MaxDepth:
		return tooDeep("where")
	case hops > rowquery.MaxHops:
		return tooManyHops("where")
	}
	for _, term := range terms {
		var err error
		switch {
		case IsComparison(term):
		case len(term.Values) > 0:
			err = fmt.Errorf("a filter with the operator %q cannot be written as a literal", term.Op)
		case isHop(term.Op):
			err = checkTerms(term.Terms, term.Op, levels, hops+1)
		case term.Op == rowquery.Not, term.Op == parent, parent == rowquery.And:
			err = checkTerms(term.Terms, term.Op, levels+1, hops)
		default:
			err = checkTerms(term.Terms, term.Op, levels, hops)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckSort returns a 400 error for a path that is too long.
func CheckSort(sort []rowquery.Sort) error {
	for _, by := range sort {
		if len(by.Relations) > rowquery.MaxHops {
			return tooManyHops("sort")
		}
	}
	return nil
}

// Check returns a 400 error for includes that nest too deeply.
func (s Selection) Check() error {
	if s.hops() > rowquery.MaxHops {
		return tooManyHops("include")
	}
	return nil
}

func (s Selection) hops() (most int) {
	for _, i := range s.includes {
		most = max(most, 1+i.hops())
	}
	return most
}
