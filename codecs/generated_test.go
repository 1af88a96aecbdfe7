package codecs_test

import (
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

// The types here are written as a generator writes them.

type product struct {
	ID          int64     `json:"id"`
	SKU         string    `json:"sku"`
	Name        string    `json:"name"`
	Description string    `json:"description"`
	PriceCents  int64     `json:"priceCents"`
	Tags        []string  `json:"tags"`
	Published   bool      `json:"published"`
	CreatedAt   time.Time `json:"createdAt"`
}

// plainProduct has the same fields and no methods, so it is hand-written.
type plainProduct product

func (*product) WireCodec() wire.Codec {
	return wire.For(appendProductCBOR, appendProductJSON, decodeProduct)
}

func appendProductCBOR(dst []byte, p *product) ([]byte, error) {
	dst = wire.AppendCBORInt(append(dst, "\xa8\x62id"...), p.ID)
	dst = wire.AppendCBORText(append(dst, "\x63sku"...), p.SKU)
	dst = wire.AppendCBORText(append(dst, "\x64name"...), p.Name)
	dst = wire.AppendCBORText(append(dst, "\x6bdescription"...), p.Description)
	dst = wire.AppendCBORInt(append(dst, "\x6apriceCents"...), p.PriceCents)
	dst = wire.AppendCBORList(append(dst, "\x64tags"...), p.Tags, wire.AppendCBORText)
	dst = wire.AppendCBORBool(append(dst, "\x69published"...), p.Published)
	return wire.AppendCBORDateTime(append(dst, "\x69createdAt"...), p.CreatedAt)
}

func appendProductJSON(dst []byte, p *product) ([]byte, error) {
	dst = wire.AppendJSONInt(append(dst, `{"id":`...), p.ID)
	dst = wire.AppendJSONText(append(dst, `,"sku":`...), p.SKU)
	dst = wire.AppendJSONText(append(dst, `,"name":`...), p.Name)
	dst = wire.AppendJSONText(append(dst, `,"description":`...), p.Description)
	dst = wire.AppendJSONInt(append(dst, `,"priceCents":`...), p.PriceCents)
	dst = wire.AppendJSONList(append(dst, `,"tags":`...), p.Tags, wire.AppendJSONText)
	dst = wire.AppendJSONBool(append(dst, `,"published":`...), p.Published)
	dst, err := wire.AppendJSONDateTime(append(dst, `,"createdAt":`...), p.CreatedAt)
	return append(dst, '}'), err
}

var productFields = wire.NewFields("id", "sku", "name", "description", "priceCents", "tags", "published", "createdAt")

func decodeProduct(d *wire.Decoder) (p product) {
	for _, name := range d.Object(productFields) {
		switch name {
		case "id":
			p.ID = d.Int()
		case "sku":
			p.SKU = d.Text()
		case "name":
			p.Name = d.Text()
		case "description":
			p.Description = d.Text()
		case "priceCents":
			p.PriceCents = d.Int()
		case "tags":
			p.Tags = d.Texts()
		case "published":
			p.Published = d.Bool()
		case "createdAt":
			p.CreatedAt = d.DateTime()
		}
	}
	return p
}

// row has a field for each kind of value that the contract speaks of.
type row struct {
	N    int64                   `json:"n,omitzero"`
	F    float64                 `json:"f,omitzero"`
	OK   bool                    `json:"ok,omitzero"`
	Text string                  `json:"text,omitzero"`
	B    []byte                  `json:"b,omitzero"`
	T    time.Time               `json:"t,omitzero"`
	Any  any                     `json:"any,omitzero"`
	S    codecs.Optional[string] `json:"s,omitzero"`
	Tags []string                `json:"tags,omitzero"`
	Rows []row                   `json:"rows,omitzero"`
}

// generatedRow decodes as generated code does. It is never encoded.
type generatedRow row

func (*generatedRow) WireCodec() wire.Codec {
	return wire.For(nil, nil, func(d *wire.Decoder) generatedRow { return generatedRow(decodeRow(d)) })
}

var rowFields = wire.NewFields("n", "f", "ok", "text", "b", "t", "any", "s", "tags", "rows")

func decodeRow(d *wire.Decoder) (r row) {
	for _, name := range d.Object(rowFields) {
		switch name {
		case "n":
			r.N = d.Int()
		case "f":
			r.F = d.Float()
		case "ok":
			r.OK = d.Bool()
		case "text":
			r.Text = d.Text()
		case "b":
			if !d.Null() {
				r.B = d.Base64()
			}
		case "t":
			r.T = d.Time()
		case "any":
			r.Any = d.Any()
		case "s":
			r.S = codecs.Null[string]()
			if !d.Null() {
				r.S = codecs.Some(d.Text())
			}
		case "tags":
			r.Tags = wire.List(d, (*wire.Decoder).Text)
		case "rows":
			r.Rows = wire.List(d, decodeRow)
		}
	}
	return r
}

// Invoice has the scalars whose wire form its Go fields do not tell.
type Invoice struct {
	Key   uuid.UUID       `json:"key"`
	Total decimal.Decimal `json:"total"`
}

func (*Invoice) WireCodec() wire.Codec {
	return wire.For(appendInvoiceCBOR, appendInvoiceJSON, decodeInvoice)
}

func (v Invoice) MarshalJSON() ([]byte, error) { return appendInvoiceJSON(nil, &v) }
func (v Invoice) MarshalCBOR() ([]byte, error) { return appendInvoiceCBOR(nil, &v) }

func (v *Invoice) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, v, decodeInvoice)
}

func (v *Invoice) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, v, decodeInvoice)
}

func appendInvoiceCBOR(dst []byte, v *Invoice) ([]byte, error) {
	dst = wire.AppendCBORUUID(append(dst, "\xa2\x63key"...), v.Key)
	return wire.AppendCBORDecimal(append(dst, "\x65total"...), v.Total)
}

func appendInvoiceJSON(dst []byte, v *Invoice) ([]byte, error) {
	dst = wire.AppendJSONUUID(append(dst, `{"key":`...), v.Key)
	dst, err := wire.AppendJSONDecimal(append(dst, `,"total":`...), v.Total)
	return append(dst, '}'), err
}

var invoiceFields = wire.NewFields("key", "total", "version").Require("key", "total")

func decodeInvoice(d *wire.Decoder) (v Invoice) {
	for _, name := range d.Object(invoiceFields) {
		switch name {
		case "key":
			v.Key = wire.UUID[uuid.UUID](d)
		case "total":
			v.Total = wire.Decimal[decimal.Decimal](d)
		}
	}
	return v
}
