package postgres

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// row implements [engine.Row] for values in PostgreSQL's binary format, of the types
// that [dialect.Result] casts to. A nil value is a null.
type row struct {
	values [][]byte
	*engine.Failure
}

var (
	errNull     = errors.New("is null")
	errInfinite = errors.New("is an infinite time")
	errNotAList = errors.New("is not a list of one dimension")
)

func (r *row) Len() int          { return len(r.values) }
func (r *row) IsNull(i int) bool { return r.values[i] == nil }

func (r *row) Size() (size int) {
	for _, value := range r.values {
		size += len(value)
	}
	return size
}

// value returns size zero bytes in place of a null.
func (r *row) value(i, size int) []byte {
	if r.values[i] == nil {
		r.Fail(i, errNull)
		return make([]byte, size)
	}
	return r.values[i]
}

func (r *row) Text(i int) string    { return string(r.value(i, 0)) }
func (r *row) Bytes(i int) []byte   { return bytes.Clone(r.value(i, 0)) }
func (r *row) Int(i int) int64      { return int64(binary.BigEndian.Uint64(r.value(i, 8))) }
func (r *row) Float(i int) float64  { return math.Float64frombits(uint64(r.Int(i))) }
func (r *row) Bool(i int) bool      { return r.value(i, 1)[0] != 0 }
func (r *row) UUID(i int) uuid.UUID { return uuid.UUID(r.value(i, 16)) }

func (r *row) Time(i int) time.Time {
	const year2000 = 946_684_800 // in Unix seconds
	microseconds := r.Int(i)
	if microseconds == math.MinInt64 || microseconds == math.MaxInt64 {
		r.Fail(i, errInfinite)
	}
	return time.Unix(year2000+microseconds/1e6, microseconds%1e6*1e3).UTC()
}

// List reads an array. Its header is of 32-bit words: the number of dimensions, flags,
// the items' type, and for each dimension a length and a first index. Each item then
// has its length before it, which is -1 for a null.
func (r *row) List(i int) engine.Row {
	list := &row{Failure: r.Failure}
	data := r.value(i, 4)
	dimensions := binary.BigEndian.Uint32(data)
	if dimensions > 1 {
		r.Fail(i, errNotAList)
	}
	if dimensions != 1 {
		return list
	}
	list.values = make([][]byte, binary.BigEndian.Uint32(data[12:]))
	data = data[20:]
	for item := range list.values {
		length := int32(binary.BigEndian.Uint32(data))
		data = data[4:]
		if length >= 0 {
			list.values[item] = data[:length]
			data = data[length:]
		}
	}
	return list
}
