package wire

import (
	"strings"
	"sync"
	"unsafe"
)

const (
	defaultMaxDepth = 64
	// stackDepth caps MaxDepth, so that no setting lets input overflow the stack.
	stackDepth = 10000
)

// Options says how forgiving a [Decoder] is.
type Options struct {
	// MaxDepth is how deeply lists and objects may nest. Zero means 64.
	MaxDepth int
	// AllowUnknownFields passes over the keys that [Decoder.Object] does not know.
	AllowUnknownFields bool
	// AllowNonFinite takes NaN and the infinities, which only CBOR has.
	AllowNonFinite bool
	// MaxDecodedBytes bounds the memory that the value takes. Zero means no limit.
	// Past it, the error has [Error.ExceededLimit] set.
	MaxDecodedBytes int64
	// DecodedBytes, unless nil, is memory that counts against that limit already.
	// [Decode] adds the value's to it.
	DecodedBytes *int64
}

// Decoder reads one value of either format, part by part.
//
// Its methods return no errors. The first error is kept, later reads give zero
// values, and loops end, each adding its key or index to the error's path.
// [Decode] returns the error. What the methods return shares no memory with the
// input, unless they say so, and none with the values of another message.
type Decoder struct {
	data    string // the input, not copied
	pos     int    // in JSON, never at white space when a value is due
	depth   int
	format  Format
	strict  bool
	options Options
	err     *pendingError
	chunk   chunk
	scratch []byte // the last string that had to be pieced together

	used      int64 // the memory that has been counted
	lookahead int64 // how many more bytes countItems may read
	isChecked bool  // data has been through Skip

	spareKeySets *keySet
}

// decoders saves an allocation for each message. A Decoder in it is zero but for
// its scratch buffer, which no decoded value refers to.
var decoders = sync.Pool{New: func() any { return new(Decoder) }}

// Decode has read take the one value in data, and returns an [*Error] if the
// input is not valid. JSON must be UTF-8. The Decoder is only valid during read.
func Decode(format Format, data []byte, options Options, read func(*Decoder)) error {
	if options.MaxDepth <= 0 {
		options.MaxDepth = defaultMaxDepth
	}
	options.MaxDepth = min(options.MaxDepth, stackDepth)
	if options.MaxDecodedBytes <= 0 {
		options.MaxDecodedBytes = noLimit
	}
	d := decoders.Get().(*Decoder)
	d.data = view(data)
	d.format = format
	d.options = options
	d.lookahead = lookaheadPasses * int64(len(data))
	if options.DecodedBytes != nil {
		d.used = *options.DecodedBytes
	}
	d.whole(read)
	d.Reserve(0) // checks what was only counted
	if options.DecodedBytes != nil {
		*options.DecodedBytes = d.used
	}
	var err error
	if d.err != nil {
		err = d.finalError()
	}
	const maxPooledScratch = 16 << 10
	if cap(d.scratch) > maxPooledScratch {
		d.scratch = nil
	}
	*d = Decoder{scratch: d.scratch}
	decoders.Put(d)
	return err
}

// whole has read take all of the input.
func (d *Decoder) whole(read func(*Decoder)) {
	d.pos = 0
	d.skipSpace()
	if d.pos == len(d.data) {
		d.failWhole("is empty")
		return
	}
	read(d)
	d.skipSpace()
	if d.pos < len(d.data) {
		d.failMoreFollows()
	}
}

// failMoreFollows refuses what is left after the value. In JSON, another list or object
// on a new line is most likely NDJSON under the wrong media type.
func (d *Decoder) failMoreFollows() {
	before := strings.TrimRight(d.data[:d.pos], " \t")
	startsLine := strings.HasSuffix(before, "\n") || strings.HasSuffix(before, "\r")
	var advice string
	if d.format == JSON && startsLine && (d.peek() == '{' || d.peek() == '[') {
		advice = "it looks like NDJSON, so put its lines into one list, or send it as application/x-ndjson where that is accepted"
	}
	d.malformedBecause("more follows the end of the value", advice)
}

// finalError returns the error to report. Broken syntax anywhere outranks a wrong value,
// which may only be its symptom.
func (d *Decoder) finalError() error {
	first := d.err
	if !first.whole {
		d.err = nil
		d.depth = 0
		d.whole((*Decoder).Skip)
		if d.err != nil && d.err.whole && d.err.ExceededLimit == 0 {
			first = d.err
		}
	}
	return first.export()
}

// Format returns the format of the input.
func (d *Decoder) Format() Format { return d.format }

// Strictly returns a decode function that takes each type in its own encoding
// only: no 1999.0 for an integer, no array for base64 or a byte string, no CBOR
// tag on a time, bytes or a UUID, no space in a time, and no undefined.
func Strictly[T any](decode func(*Decoder) T) func(*Decoder) T {
	return func(d *Decoder) T {
		outer := d.strict
		d.strict = true
		value := decode(d)
		d.strict = outer
		return value
	}
}

// Reread has decode take a value that [Decoder.Raw] captured, as if it were
// at the position of d. It serves a union whose tag comes after its value.
func Reread[T any](d *Decoder, raw []byte, decode func(*Decoder) T) (value T) {
	if d.Failed() {
		return value
	}
	data := d.data
	pos := d.pos
	wasChecked := d.isChecked
	d.data = view(raw)
	d.isChecked = true
	d.whole(func(d *Decoder) { value = decode(d) })
	d.data = data
	d.pos = pos
	d.isChecked = wasChecked
	if d.Failed() {
		d.pos = len(data)
	}
	return value
}

// Raw returns the next value as it was sent, checked as by [Decoder.Skip]. The
// result is part of the input: copy it to change it or to keep it past [Decode].
func (d *Decoder) Raw() []byte {
	start := d.pos
	if d.isChecked {
		d.skipChecked()
	} else {
		d.Skip()
	}
	if d.Failed() {
		return nil
	}
	return unsafe.Slice(unsafe.StringData(d.data[start:]), d.pos-start)
}

// peek returns the next byte. At the end it is one that starts no value.
func (d *Decoder) peek() byte {
	if uint(d.pos) < uint(len(d.data)) {
		return d.data[d.pos]
	}
	return endOfInput
}

// base is where the input starts, for reads that their caller has checked.
func (d *Decoder) base() unsafe.Pointer { return unsafe.Pointer(unsafe.StringData(d.data)) }

// endOfInput is reserved in CBOR, and not found in UTF-8.
const endOfInput = 0xfe
