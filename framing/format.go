// Package framing splits a body into its values, and joins values into a body: as a CBOR
// sequence, NDJSON, server-sent events or one array. Encoding each value is a codec's work.
//
// Routes and clients do this for you, and need only the media types. Use a [Reader] or a
// [Writer] for such a body outside HTTP, such as a saved export.
package framing

import "github.com/cratewire/cratewire/codecs"

// The media types of sequences.
const (
	MediaTypeCBORSeq     = "application/cbor-seq"
	MediaTypeNDJSON      = "application/x-ndjson"
	MediaTypeEventStream = "text/event-stream"
)

// Framing is a way to lay values out in a body.
type Framing int

// The framings.
const (
	// Single is one value. Many items make one array.
	Single Framing = iota
	// CBORSequence is CBOR items end to end, as in RFC 8742.
	CBORSequence
	// Lines is one item on each line.
	Lines
	// Events is server-sent events, each with one item of JSON as its data. An item may
	// have the methods EventID() string and EventName() string. [Formats] leaves it out.
	Events
)

// Format pairs a media type with the codec of its values and their framing. All three
// fields must be set. [Formats] returns the usual ones for a codec.
type Format struct {
	MediaType string
	Codec     codecs.Codec
	Framing   Framing
}

// Formats returns the formats that codec serves: its own media type, followed
// by cbor-seq for CBOR and by NDJSON for JSON.
func Formats(codec codecs.Codec) []Format {
	formats := []Format{{MediaType: codec.MediaType(), Codec: codec, Framing: Single}}
	for _, l := range layouts {
		if l.framing != Single && !l.isOptional && l.codecType == codec.MediaType() {
			formats = append(formats, Format{MediaType: l.mediaType, Codec: codec, Framing: l.framing})
		}
	}
	return formats
}

// IsSequence reports whether a body holds any number of values.
func (f Format) IsSequence() bool { return f.Framing != Single }

// Streams reports whether a [Writer] and a [Reader] can work item by item:
// sequences do, and so do the arrays of CBOR and JSON.
func (f Format) Streams() bool { return f.layout() != &wholeValues }

// AppendValue appends one value to dst, as a whole body or as an item.
func (f Format) AppendValue(dst []byte, encode codecs.Encoder, pointer any) ([]byte, error) {
	if !f.IsSequence() {
		return encode(dst, pointer)
	}
	l := f.layout()
	dst, err := l.encode(dst, encode, pointer)
	if err == nil {
		dst = append(dst, l.afterItem...)
	}
	return dst, err
}

// AppendFailure appends the item that ends a failed sequence: failure under
// CBOR tag 48900, as {"$error":failure} on a line, or in an event named error.
func (f Format) AppendFailure(dst []byte, failure any) ([]byte, error) {
	l := f.layout()
	if l.cutFailure == nil {
		l = &lines
	}
	dst, err := l.encode(append(dst, l.beforeFailure...), f.Codec.Append, failure)
	return append(dst, l.afterFailure...), err
}

// Failure returns the encoded failure inside an item that ends a failed
// sequence, and false for any other item.
func (f Format) Failure(item []byte) ([]byte, bool) {
	cut := f.layout().cutFailure
	if cut == nil {
		return nil, false
	}
	return cut(item)
}
