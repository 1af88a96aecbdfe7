package glue

import (
	"maps"
	"net/url"
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

type (
	// QueryFields lists what a model's lists can be filtered and sorted by.
	QueryFields = listquery.Fields
	// Field is a field in [QueryFields].
	Field = listquery.Field
)

// NoQuery refuses every query parameter of a request for one row.
type NoQuery struct{}

// UnmarshalQuery returns a 400 error for the first parameter.
func (*NoQuery) UnmarshalQuery(values url.Values) error {
	if len(values) == 0 {
		return nil
	}
	key := slices.Min(slices.Collect(maps.Keys(values)))
	if err := listquery.Unsupported(key); err != nil {
		return err
	}
	return listquery.NotForGet(key)
}

// MarshalQuery returns no parameters.
func (NoQuery) MarshalQuery() (url.Values, error) { return url.Values{}, nil }

// DescribeQuery lists no parameters.
func (NoQuery) DescribeQuery() codecs.Description { return codecs.Description{} }

// GetQuery is the query string of a request for one row from the generated store.
type GetQuery[M cstack.Model] struct{ Selection cstack.Selection[M] }

// UnmarshalQuery refuses all but a selection.
func (q *GetQuery[M]) UnmarshalQuery(values url.Values) error {
	selection, err := listquery.ParseGet(fieldsOf[M](), values)
	q.Selection = cstack.Selection[M](selection)
	return err
}

// MarshalQuery is the inverse of UnmarshalQuery.
func (q GetQuery[M]) MarshalQuery() (url.Values, error) {
	return listquery.Selection(q.Selection).Values(), nil
}

// DescribeQuery lists the parameters.
func (GetQuery[M]) DescribeQuery() codecs.Description { return listquery.DescribeGet(fieldsOf[M]()) }

// PlainQuery is the query of a hand-written store, in a package that also has the
// generated one. It refuses what only that serves.
type PlainQuery[M cstack.Model] struct{ Query cstack.Query[M] }

// UnmarshalQuery reads the query string as a package without the store does.
func (q *PlainQuery[M]) UnmarshalQuery(values url.Values) error {
	if _, err := listquery.Parse(fieldsOf[M]().WithoutStore(), values); err != nil {
		return err
	}
	return q.Query.UnmarshalQuery(values)
}

// DescribeQuery lists the parameters.
func (PlainQuery[M]) DescribeQuery() codecs.Description {
	return fieldsOf[M]().WithoutStore().Describe()
}

// AppendCBORFindMany appends a FindMany argument.
func AppendCBORFindMany[M cstack.Model](dst []byte, query *cstack.Query[M]) ([]byte, error) {
	return codecs.CBOR().Append(dst, query)
}

// AppendJSONFindMany is [AppendCBORFindMany] for JSON.
func AppendJSONFindMany[M cstack.Model](dst []byte, query *cstack.Query[M]) ([]byte, error) {
	return codecs.JSON().Append(dst, query)
}

// DecodeFindMany reads a FindMany argument.
func DecodeFindMany[M cstack.Model](d *wire.Decoder) cstack.Query[M] {
	filters, sort := listquery.DecodeFindMany[cstack.Filter[M], cstack.Sort[M]](d, fieldsOf[M]())
	return cstack.Query[M]{Filters: filters}.OrderBy(sort...)
}
