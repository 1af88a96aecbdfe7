package glue

import (
	"maps"
	"net/url"
	"slices"
	"unsafe"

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

// DecodeFindMany reads a FindMany argument. It calls the query's codec as
// package codecs does, but with the decoder of the value around it, so that a
// fault has its whole path.
func DecodeFindMany[M cstack.Model](d *wire.Decoder) (query cstack.Query[M]) {
	codec := query.WireCodec().(interface {
		Decode(*wire.Decoder, unsafe.Pointer)
	})
	codec.Decode(d, unsafe.Pointer(&query))
	return query
}
