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
	// Field is one of them.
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
	return listquery.BadParameter(key, "unsupported query parameter %s for fetch route", listquery.Quoted(key))
}

// MarshalQuery returns no parameters.
func (NoQuery) MarshalQuery() (url.Values, error) { return url.Values{}, nil }

// DescribeQuery lists no parameters.
func (NoQuery) DescribeQuery() codecs.Description { return codecs.Description{} }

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
	var model M
	filters, sort := listquery.DecodeFindMany[cstack.Filter[M], cstack.Sort[M]](d, model.QueryFields())
	return cstack.Query[M]{Filters: filters}.OrderBy(sort...)
}
