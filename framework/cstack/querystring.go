package cstack

import (
	"net/url"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// UnmarshalQuery reads and checks a list request's query string. Its error is
// an *apierror.Error that names the parameter.
func (q *Query[M]) UnmarshalQuery(values url.Values) error {
	*q = Query[M]{}
	if len(values) == 0 {
		return nil
	}
	parsed, err := listquery.Parse(fieldsOf[M](), values)
	if err != nil {
		return err
	}
	*q = Query[M]{limit: parsed.Limit, offset: parsed.Offset, selected: Selection[M](parsed.Selection)}
	for _, filter := range parsed.Filters {
		q.Filters = append(q.Filters, listquery.Typed[Filter[M]](filter))
	}
	for _, by := range parsed.Sort {
		q.Sort = append(q.Sort, Sort[M](by))
	}
	return nil
}

// MarshalQuery returns the query string that asks for q. It fails for a filter that
// the string cannot say, since it has no escapes: an [OpIn] without values or with a
// comma in one, an empty [Or] or [Not], and inside most groups text that is empty,
// has a space at either end, or holds ",", "|" or ")".
func (q Query[M]) MarshalQuery() (url.Values, error) {
	query := listquery.Query{
		Filters:   listquery.Untyped(q.Filters),
		Limit:     q.limit,
		Offset:    q.offset,
		Selection: listquery.Selection(q.selected),
	}
	for _, by := range q.Sort {
		query.Sort = append(query.Sort, listquery.Sort(by))
	}
	return listquery.Print(query)
}

// DescribeQuery lists the parameters, for OpenAPI.
func (Query[M]) DescribeQuery() codecs.Description { return fieldsOf[M]().Describe() }

func fieldsOf[M Model]() *listquery.Fields {
	var model M
	return model.QueryFields()
}
