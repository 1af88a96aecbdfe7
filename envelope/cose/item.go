package cose

import (
	"errors"
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// item is one well-formed CBOR item, still encoded. Its methods take exactly one
// kind of item, where cbor.Unmarshal would also take null, a tag around it, or an
// indefinite length.
type item []byte

const (
	kindInteger = "an integer"
	kindBytes   = "a byte string"
	kindText    = "text"
	kindArray   = "an array"
	kindMap     = "a map"
)

var kindByMajorType = [8]string{kindInteger, kindInteger, kindBytes, kindText, kindArray, kindMap, "a tag", "a simple value"}

// skipped is a target for decoding that keeps nothing.
type skipped struct{}

func (*skipped) UnmarshalCBOR([]byte) error { return nil }

// cutItem splits data after its first item, which it checks to be well formed.
func cutItem(data []byte) (first item, rest []byte, err error) {
	size := simpleItemSize(data)
	if size == 0 {
		rest, err = cbor.UnmarshalFirst(data, new(skipped))
		if err != nil {
			return nil, nil, explain(err)
		}
		size = len(data) - len(rest)
	}
	return data[:size:size], data[size:], nil
}

// simpleItemSize returns the size of the first item, if it is of a kind that usual messages
// are made of: a scalar, an array of scalars, or an empty map. Otherwise it returns 0.
func simpleItemSize(data []byte) int {
	length, size := cboritem.ReadHead(data)
	switch {
	case size == 0:
		return 0
	case data[0] == emptyMap:
		return size
	case cboritem.Major(data[0]) != cboritem.MajorArray:
		return scalarSize(data)
	}
	for range length {
		elementSize := scalarSize(data[size:])
		if elementSize == 0 {
			return 0
		}
		size += elementSize
	}
	return size
}

// scalarSize is simpleItemSize for an integer, or a whole string of definite length.
func scalarSize(data []byte) int {
	length, headSize := cboritem.ReadHead(data)
	if headSize == 0 {
		return 0
	}
	switch cboritem.Major(data[0]) {
	case cboritem.MajorUint, cboritem.MajorNegative:
		return headSize
	case cboritem.MajorBytes, cboritem.MajorText:
		if length <= uint64(len(data)-headSize) {
			return headSize + int(length)
		}
	}
	return 0
}

// cutBytes is cutItem for a byte string, and returns its content.
func cutBytes(data []byte) (content, rest []byte, err error) {
	first, rest, err := cutItem(data)
	if err != nil {
		return nil, nil, err
	}
	content, err = first.bytes()
	return content, rest, err
}

var errCutShort = errors.New("it is cut short")

// explain says what an error of the decoder means for a message.
func explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

func (it item) kind() string { return kindByMajorType[it[0]>>5] }

func (it item) checkKind(want string) error {
	if it.kind() != want {
		return fmt.Errorf("it has %s where %s belongs", it.kind(), want)
	}
	return nil
}

// content checks the item's kind and that its length is definite, and returns what
// follows its head (RFC 8949, section 3).
func (it item) content(kind string) ([]byte, error) {
	if err := it.checkKind(kind); err != nil {
		return nil, err
	}
	_, headSize := cboritem.ReadHead([]byte(it))
	if headSize == 0 {
		return nil, fmt.Errorf("it has %s with no definite length", kind)
	}
	return it[headSize:], nil
}

func (it item) int() (int64, error) {
	if err := it.checkKind(kindInteger); err != nil {
		return 0, err
	}
	argument, _ := cboritem.ReadHead([]byte(it))
	switch {
	case argument > math.MaxInt64:
		return 0, errors.New("it has an integer out of range")
	case cboritem.Major(it[0]) == cboritem.MajorNegative:
		return -1 - int64(argument), nil
	}
	return int64(argument), nil
}

// bytes returns a part of the item, not a copy.
func (it item) bytes() ([]byte, error) { return it.content(kindBytes) }

func (it item) text() (string, error) {
	text, err := it.content(kindText)
	if !utf8.Valid(text) {
		return "", errors.New("it has text that is not UTF-8")
	}
	return string(text), err
}

// cutChildren appends to children the elements of the array that data starts with, or the keys
// and values of the map by turns. It checks them to be well formed.
func cutChildren(children []item, data []byte, kind string) (_ []item, rest []byte, err error) {
	if len(data) == 0 {
		return nil, nil, errCutShort
	}
	rest, err = item(data).content(kind)
	if err != nil {
		return nil, nil, err
	}
	length, _ := cboritem.ReadHead(data)
	count := min(length, uint64(len(data))) // More than that are cut short all the same.
	if kind == kindMap {
		count *= 2
	}
	for range count {
		var child item
		child, rest, err = cutItem(rest)
		if err != nil {
			return nil, nil, err
		}
		children = append(children, child)
	}
	return children, rest, nil
}
