package glue

import (
	"net/url"
	"reflect"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/rpc"
)

// ListInput is the body of an RPC list. Q is the type that takes the query string on REST.
type ListInput[Q any] struct {
	rpc.List   // only describes the wire
	Query    Q `json:"-"`

	queryErr error
}

// Validate returns the error that REST gives for the same query.
func (in ListInput[Q]) Validate() error { return in.queryErr }

// OpenAPIName names its schema, as in ListPostArgs.
func (ListInput[Q]) OpenAPIName() string { return "List" + innermostName[Q]() + "Args" }

// WireCodec hands the codecs the wire form of Query.
func (*ListInput[Q]) WireCodec() wire.Codec {
	return codecFor(func(in *ListInput[Q]) (any, error) { return listOf(in.Query) }, decodeListInput[Q])
}

func decodeListInput[Q any](d *wire.Decoder) (in ListInput[Q]) {
	values := url.Values{}
	for _, key := range d.Object(rpc.ListKeys) {
		rpc.ReadMember(d, key, values)
	}
	in.queryErr = parseQuery(values, &in.Query)
	return in
}

// MarshalJSON serves a codec that is built on encoding/json.
func (in ListInput[Q]) MarshalJSON() ([]byte, error) { return codecs.JSON().Append(nil, &in) }

// MarshalCBOR serves a codec that is built on fxamacker/cbor.
func (in ListInput[Q]) MarshalCBOR() ([]byte, error) { return codecs.CBOR().Append(nil, &in) }

// UnmarshalJSON is the inverse of MarshalJSON.
func (in *ListInput[Q]) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, in, decodeListInput[Q])
}

// UnmarshalCBOR is the inverse of MarshalCBOR.
func (in *ListInput[Q]) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, in, decodeListInput[Q])
}

// GetInput is the body of an RPC get. Q is the type that takes the query string on REST.
type GetInput[Key, Q any] struct {
	ID            Key `json:"id"`
	rpc.Selection     // only describes the wire
	Query         Q   `json:"-"`

	queryErr error
}

// Validate returns the error that REST gives for the same query.
func (in GetInput[Key, Q]) Validate() error { return in.queryErr }

// OpenAPIName names its schema, as in GetPostArgs. With no query it is the same for every
// model with such a key, as in GetByInt64Args.
func (in GetInput[Key, Q]) OpenAPIName() string {
	if _, isPlain := any(in.Query).(NoQuery); isPlain {
		return "GetBy " + innermostName[Key]() + "Args" // The space starts a word.
	}
	return "Get" + innermostName[Q]() + "Args"
}

// innermostName returns Post for cstack.Query[example.com/blog.Post].
func innermostName[T any]() string {
	name := strings.TrimRight(reflect.TypeFor[T]().Name(), "]")
	return name[strings.LastIndexAny(name, ".[")+1:]
}

// WireCodec hands the codecs the wire form of ID and Query.
func (*GetInput[Key, Q]) WireCodec() wire.Codec {
	return codecFor(func(in *GetInput[Key, Q]) (any, error) {
		list, err := listOf(in.Query)
		return struct {
			ID Key `json:"id"`
			rpc.Selection
		}{in.ID, list.Selection}, err
	}, decodeGetInput[Key, Q])
}

func decodeGetInput[Key, Q any](d *wire.Decoder) (in GetInput[Key, Q]) {
	values := url.Values{}
	for _, key := range d.Object(rpc.GetKeys) {
		if key == "id" {
			in.ID = wire.NotNull(d, decodeKey[Key])
		} else {
			rpc.ReadMember(d, key, values)
		}
	}
	in.queryErr = parseQuery(values, &in.Query)
	return in
}

func decodeKey[Key any](d *wire.Decoder) (key Key) {
	raw := d.Raw()
	if d.Failed() {
		return key
	}
	d.FailWith(rpc.CodecOf(d.Format()).Decode(raw, &key, codecs.DecodeOptions{}))
	return key
}

// Describe implements [codecs.Describer].
func (GetInput[Key, Q]) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"id": {Required: true}}}
}

// MarshalJSON serves a codec that is built on encoding/json.
func (in GetInput[Key, Q]) MarshalJSON() ([]byte, error) { return codecs.JSON().Append(nil, &in) }

// MarshalCBOR serves a codec that is built on fxamacker/cbor.
func (in GetInput[Key, Q]) MarshalCBOR() ([]byte, error) { return codecs.CBOR().Append(nil, &in) }

// UnmarshalJSON is the inverse of MarshalJSON.
func (in *GetInput[Key, Q]) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, in, decodeGetInput[Key, Q])
}

// UnmarshalCBOR is the inverse of MarshalCBOR.
func (in *GetInput[Key, Q]) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, in, decodeGetInput[Key, Q])
}

// codecFor returns the codec of a type that is sent as the value which onWire returns.
func codecFor[T any](onWire func(*T) (any, error), decode func(*wire.Decoder) T) wire.Codec {
	encoder := func(codec codecs.Codec) func([]byte, *T) ([]byte, error) {
		return func(dst []byte, value *T) ([]byte, error) {
			sent, err := onWire(value)
			if err != nil {
				return dst, err
			}
			return codec.Append(dst, sent)
		}
	}
	return wire.For(encoder(codecs.CBOR()), encoder(codecs.JSON()), decode)
}

func listOf(query any) (rpc.List, error) {
	values, err := query.(interface{ MarshalQuery() (url.Values, error) }).MarshalQuery()
	return rpc.ListOf(values), err
}

func parseQuery(values url.Values, query any) error {
	if len(values) == 0 {
		return nil
	}
	return query.(interface{ UnmarshalQuery(url.Values) error }).UnmarshalQuery(values)
}
