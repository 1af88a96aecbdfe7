package cose

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/fxamacker/cbor/v2"
)

// The few fixed structures of an envelope are written and read here. Through
// go-cose's header maps, or reflection, they add about a quarter to the cost of
// the signatures, and a stranger's headers are decoded whatever their size.

// majorType is the top three bits of a CBOR item's first byte.
type majorType byte

const (
	majorUnsigned majorType = iota << 5
	majorNegative
	majorBytes
	majorText
	majorArray
	majorMap
)

func (m majorType) String() string {
	return [...]string{"an integer", "an integer", "a byte string", "text", "an array", "a map", "a tag", "a simple value"}[m>>5]
}

func appendHead(dst []byte, major majorType, argument uint64) []byte {
	first := byte(major)
	switch {
	case argument < 24:
		return append(dst, first|byte(argument))
	case argument <= math.MaxUint8:
		return append(dst, first|24, byte(argument))
	case argument <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(append(dst, first|25), uint16(argument))
	case argument <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(append(dst, first|26), uint32(argument))
	}
	return binary.BigEndian.AppendUint64(append(dst, first|27), argument)
}

func appendInt(dst []byte, n int64) []byte {
	if n < 0 {
		return appendHead(dst, majorNegative, uint64(^n))
	}
	return appendHead(dst, majorUnsigned, uint64(n))
}

func appendBytes[S string | []byte](dst []byte, s S) []byte {
	return append(appendHead(dst, majorBytes, uint64(len(s))), s...)
}

func appendText(dst []byte, s string) []byte {
	return append(appendHead(dst, majorText, uint64(len(s))), s...)
}

func appendArray(dst []byte, length int) []byte { return appendHead(dst, majorArray, uint64(length)) }

var errCutShort = errors.New("it is cut short")

// reader reads CBOR items of definite length. After its first error, it returns
// zero values.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.rest, r.err = nil, err
	}
}

// finish returns the first error, or one for bytes that were not read.
func (r *reader) finish() error {
	if len(r.rest) > 0 {
		return fmt.Errorf("%d more bytes follow it", len(r.rest))
	}
	return r.err
}

func (r *reader) take(n uint64) []byte {
	if n > uint64(len(r.rest)) {
		r.fail(errCutShort)
		return nil
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) nextIs(major majorType) bool {
	return len(r.rest) > 0 && majorType(r.rest[0]&0xe0) == major
}

func (r *reader) head(want majorType) (argument uint64) {
	first := r.take(1)
	if first == nil {
		return 0
	}
	switch major, info := majorType(first[0]&0xe0), first[0]&0x1f; {
	case major != want:
		r.fail(fmt.Errorf("it has %v where %v belongs", major, want))
	case info < 24:
		argument = uint64(info)
	case info < 28:
		for _, b := range r.take(1 << (info - 24)) {
			argument = argument<<8 | uint64(b)
		}
	default:
		r.fail(fmt.Errorf("it has %v with no definite length", major))
	}
	return argument
}

// length reads the head of an array or a map, which is no longer than the input.
func (r *reader) length(major majorType) int {
	n := r.head(major)
	if n > uint64(len(r.rest)) {
		r.fail(errCutShort)
		return 0
	}
	return int(n)
}

func (r *reader) int() int64 {
	major, flip := majorUnsigned, int64(0)
	if r.nextIs(majorNegative) {
		major, flip = majorNegative, -1
	}
	n := r.head(major)
	if n > math.MaxInt64 {
		r.fail(errors.New("it has an integer out of range"))
		return 0
	}
	return int64(n) ^ flip
}

// bytes returns a part of the input, not a copy.
func (r *reader) bytes() []byte { return r.take(r.head(majorBytes)) }

func (r *reader) text() string {
	text := r.take(r.head(majorText))
	if !utf8.Valid(text) {
		r.fail(errors.New("it has text that is not UTF-8"))
		return ""
	}
	return string(text)
}

// skip passes over any well-formed item.
func (r *reader) skip() {
	rest, err := cbor.UnmarshalFirst(r.rest, new(cbor.RawMessage))
	if r.rest = rest; err != nil {
		r.fail(err)
	}
}
