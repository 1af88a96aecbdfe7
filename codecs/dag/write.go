package dag

import (
	"bytes"
	"fmt"

	ipldcodec "github.com/ipld/go-ipld-prime/codec"
	"github.com/ipld/go-ipld-prime/codec/dagcbor"
	"github.com/ipld/go-ipld-prime/codec/dagjson"
	"github.com/ipld/go-ipld-prime/datamodel"
	cidlink "github.com/ipld/go-ipld-prime/linking/cid"
	"github.com/ipld/go-ipld-prime/node/basicnode"
	refmtjson "github.com/polydawn/refmt/json"

	"github.com/cratewire/cratewire/codecs/wire"
)

// maxOutputDepth only guards the stack.
const maxOutputDepth = 1000

// fromPlain appends the value in plain to dst, in the codec's format.
func (c codec) fromPlain(dst, plain []byte) ([]byte, error) {
	var node datamodel.Node
	err := rules{target: c.format, isOutput: true, maxDepth: maxOutputDepth}.check(wire.CBOR, plain)
	if err == nil {
		err = walk(wire.CBOR, plain, maxOutputDepth, func(d *wire.Decoder) { node = readNode(d) })
	}
	if err != nil {
		// Not wrapped, for a DecodeError would blame the input.
		return dst, fmt.Errorf("cannot encode as %s: %s", c.MediaType(), err.Error())
	}
	out := bytes.NewBuffer(dst)
	if c.format == wire.CBOR {
		err = dagcbor.Encode(node, out)
	} else {
		sink := floatMarker{refmtjson.NewEncoder(out, refmtjson.EncodeOptions{}), out}
		err = dagjson.Marshal(node, sink, dagjson.EncodeOptions{EncodeLinks: true, EncodeBytes: true, MapSortMode: ipldcodec.MapSortMode_Lexical})
	}
	if err != nil {
		return dst, err
	}
	return out.Bytes(), nil
}

func readNode(d *wire.Decoder) datamodel.Node {
	switch d.Peek() {
	case wire.KindList:
		return readList(d)
	case wire.KindObject:
		return readMap(d)
	case wire.KindOther: // a link, from a type's own MarshalCBOR
		builder := basicnode.Prototype.Any.NewBuilder()
		if dagcbor.Decode(builder, bytes.NewReader(d.Raw())) == nil {
			return builder.Build()
		}
		d.Fail("is not a link")
	}
	switch value := d.Any().(type) {
	case bool:
		return basicnode.NewBool(value)
	case int64:
		return basicnode.NewInt(value)
	case float64:
		return basicnode.NewFloat(value)
	case string:
		return basicnode.NewString(value)
	case []byte:
		return basicnode.NewBytes(value)
	}
	return datamodel.Null
}

// The builders below fail only for a duplicate key, which d refuses first.

func readList(d *wire.Decoder) datamodel.Node {
	builder := basicnode.Prototype.List.NewBuilder()
	list, _ := builder.BeginList(0)
	for range d.Items() {
		d.FailWith(list.AssembleValue().AssignNode(readNode(d)))
	}
	d.FailWith(list.Finish())
	return builder.Build()
}

func readMap(d *wire.Decoder) datamodel.Node {
	builder := basicnode.Prototype.Map.NewBuilder()
	entries, _ := builder.BeginMap(0)
	for key := range d.Members() {
		entry, err := entries.AssembleEntry(key)
		if err == nil {
			err = entry.AssignNode(readNode(d))
		}
		d.FailWith(err)
	}
	d.FailWith(entries.Finish())
	return asLink(builder.Build())
}

// asLink returns the link that a map represents, or else the map.
func asLink(node datamodel.Node) datamodel.Node {
	if node.Length() != 1 {
		return node
	}
	if value, err := node.LookupByString(linkKey); err == nil && value.Kind() == datamodel.Kind_String {
		text, _ := value.AsString()
		if link, ok := parseLink(text); ok {
			return basicnode.NewLink(cidlink.Link{Cid: link})
		}
	}
	return node
}
