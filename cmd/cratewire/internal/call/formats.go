package call

import (
	"mime"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framing"
)

// maxDepth only guards the stack. A service has its own limit.
const maxDepth = 1000

// formatOf returns how a body of this type is read, and false if it is neither CBOR nor JSON.
func formatOf(contentType string) (format framing.Format, known bool) {
	mediaType, _, _ := mime.ParseMediaType(contentType)
	cbor, json := framing.Formats(codecs.CBOR()), framing.Formats(codecs.JSON())
	switch {
	case mediaType == framing.MediaTypeCBORSeq:
		return cbor[1], true
	case mediaType == framing.MediaTypeNDJSON:
		return json[1], true
	case mediaType == framing.MediaTypeEventStream:
		return framing.Format{MediaType: mediaType, Codec: codecs.JSON(), Framing: framing.Events}, true
	case mediaType == codecs.MediaTypeCBOR || strings.HasSuffix(mediaType, "+cbor"):
		return cbor[0], true
	case mediaType == codecs.MediaTypeJSON || strings.HasSuffix(mediaType, "+json"):
		return json[0], true
	}
	return framing.Format{}, false
}

func isCBOR(format framing.Format) bool { return format.Codec.MediaType() == codecs.MediaTypeCBOR }

// toCBOR appends a JSON value as CBOR, with its keys in their order and its integers exact.
func toCBOR(dst, json []byte) ([]byte, error) {
	err := wire.Decode(wire.JSON, json, wire.Options{MaxDepth: maxDepth}, func(d *wire.Decoder) { dst = appendCBOR(dst, d) })
	return dst, err
}

func appendCBOR(dst []byte, d *wire.Decoder) []byte {
	start, count := len(dst), 0
	switch d.Peek() {
	case wire.KindObject:
		dst = wire.AppendCBORMap(dst, 0)
		for key := range d.Members() {
			dst = appendCBOR(wire.AppendCBORText(dst, key), d)
			count++
		}
	case wire.KindList:
		dst = wire.AppendCBORArray(dst, 0)
		for range d.Items() {
			dst = appendCBOR(dst, d)
			count++
		}
	default:
		dst, err := wire.AppendCBORAny(dst, d.Any())
		d.FailWith(err)
		return dst
	}
	return wire.SetCBORLength(dst, start, count)
}

// toJSON appends a CBOR value as JSON, in which bytes are base64. It fails for what JSON cannot say.
func toJSON(dst, cbor []byte) ([]byte, error) {
	err := wire.Decode(wire.CBOR, cbor, wire.Options{MaxDepth: maxDepth}, func(d *wire.Decoder) { dst = appendJSON(dst, d) })
	return dst, err
}

func appendJSON(dst []byte, d *wire.Decoder) []byte {
	start := len(dst)
	switch d.Peek() {
	case wire.KindObject:
		for key := range d.Members() {
			dst = append(wire.AppendJSONText(append(dst, ','), key), ':')
			dst = appendJSON(dst, d)
		}
		return wire.CloseJSONObject(dst, start)
	case wire.KindList:
		for range d.Items() {
			dst = appendJSON(append(dst, ','), d)
		}
		return wire.CloseJSONArray(dst, start)
	}
	dst, err := wire.AppendJSONAny(dst, d.Any())
	d.FailWith(err)
	return dst
}
