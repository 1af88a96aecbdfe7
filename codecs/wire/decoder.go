package wire

import (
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
}

// Decoder reads one value of either format, part by part.
//
// Its methods return no errors. The first fault is kept, later reads give zero
// values, and loops end, each adding its key or index to the fault's path.
// [Decode] returns the fault. What the methods return shares no memory with the
// input, unless they say so.
type Decoder struct {
	data       string // the input, not copied
	pos        int    // in JSON, never at white space when a value is due
	depth      int
	format     Format
	strict     bool
	options    Options
	fault      *fault
	chunk      chunk
	spareItems []string // where short lists of strings are kept
	scratch    []byte   // the last string that had to be pieced together
}

var decoders = sync.Pool{New: func() any { return new(Decoder) }}

// Decode has read take the one value in data, and returns an [*Error] if the
// input is at fault. JSON must be UTF-8. The Decoder is only valid during read.
func Decode(format Format, data []byte, options Options, read func(*Decoder)) error {
	if options.MaxDepth <= 0 {
		options.MaxDepth = defaultMaxDepth
	}
	options.MaxDepth = min(options.MaxDepth, stackDepth)
	d := decoders.Get().(*Decoder)
	d.data, d.format, d.options = view(data), format, options
	d.whole(read)
	var err error
	if d.fault != nil {
		err = d.verdict()
	}
	const maxPooledScratch = 16 << 10
	if cap(d.scratch) > maxPooledScratch {
		d.scratch = nil
	}
	d.data, d.fault, d.depth = "", nil, 0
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
	if d.skipSpace(); d.pos < len(d.data) {
		d.malformed("more follows the end of the value")
	}
}

// verdict returns the fault. Broken syntax anywhere outranks a wrong value,
// which may only be its symptom.
func (d *Decoder) verdict() error {
	first := d.fault
	if !first.whole {
		d.fault, d.depth = nil, 0
		if d.whole((*Decoder).Skip); d.fault != nil && d.fault.whole {
			first = d.fault
		}
	}
	return first.export()
}

// Format returns the format of the input.
func (d *Decoder) Format() Format { return d.format }

// Strictly returns a decode function that takes each type in its own spelling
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

// Reread has decode take a value that [Decoder.Raw] captured, as if it stood
// where d now is. It serves a union whose tag comes after its value.
func Reread[T any](d *Decoder, raw []byte, decode func(*Decoder) T) (value T) {
	if d.Failed() {
		return value
	}
	data, pos := d.data, d.pos
	d.data = view(raw)
	d.whole(func(d *Decoder) { value = decode(d) })
	if d.data, d.pos = data, pos; d.Failed() {
		d.pos = len(data)
	}
	return value
}

// Raw returns the next value as it was sent, checked as by [Decoder.Skip]. The
// result is part of the input: copy it to change it or to keep it past [Decode].
func (d *Decoder) Raw() []byte {
	start := d.pos
	if d.Skip(); d.Failed() {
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
