// Package framing says whether a body holds one value or many, and finds the
// values in it. It never looks inside a value: that is a codec's work.
//
// Services and clients need only its media types. [Reader] and [Writer] serve a
// program that has such a body without either, as in a saved export.
package framing

import "github.com/cratewire/cratewire/codecs"

// The media types of sequences.
const (
	MediaTypeCBORSeq = "application/cbor-seq"
	MediaTypeNDJSON  = "application/x-ndjson"
)

// Framing is a way to lay values out in a body.
type Framing int

const (
	// Single is one value. Many items make one array.
	Single Framing = iota
	// CBORSequence is CBOR items end to end, as in RFC 8742.
	CBORSequence
	// Lines is one item on each line.
	Lines
)

// Format is what a media type means. All three fields must be set, as
// [Formats] does for a codec.
type Format struct {
	MediaType string
	Codec     codecs.Codec
	Framing   Framing
}

// Formats returns the formats that codec serves: its own media type, followed
// by cbor-seq for CBOR and by NDJSON for JSON.
func Formats(codec codecs.Codec) []Format {
	formats := []Format{{codec.MediaType(), codec, Single}}
	switch codec.MediaType() {
	case codecs.MediaTypeCBOR:
		return append(formats, Format{MediaTypeCBORSeq, codec, CBORSequence})
	case codecs.MediaTypeJSON:
		return append(formats, Format{MediaTypeNDJSON, codec, Lines})
	}
	return formats
}

// IsSequence reports whether a body holds any number of values.
func (f Format) IsSequence() bool { return f.Framing != Single }

// Streams reports whether a [Writer] and a [Reader] can work item by item:
// sequences do, and so do the arrays of CBOR and JSON.
func (f Format) Streams() bool { return f.layout() != opaque }

// AppendValue appends one value to dst, as a whole body or as an item.
func (f Format) AppendValue(dst []byte, encode codecs.Encoder, pointer any) ([]byte, error) {
	dst, err := encode(dst, pointer)
	if f.Framing == Lines && err == nil {
		dst = append(dst, '\n')
	}
	return dst, err
}

// layout is the way that several items are arranged in a body.
type layout int

const (
	opaque layout = iota
	cborSequence
	lines
	cborArray
	jsonArray
)

func (f Format) layout() layout {
	switch {
	case f.Framing == CBORSequence:
		return cborSequence
	case f.Framing == Lines:
		return lines
	case f.Codec == nil:
		return opaque
	case f.Codec.MediaType() == codecs.MediaTypeCBOR:
		return cborArray
	case f.Codec.MediaType() == codecs.MediaTypeJSON:
		return jsonArray
	}
	return opaque
}
