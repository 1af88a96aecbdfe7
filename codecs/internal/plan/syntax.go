package plan

import (
	"encoding/json"
	"reflect"
	"time"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/number"
)

// These two types have methods or kinds that say less than we know of them.
var (
	timeType   = reflect.TypeFor[time.Time]()
	numberType = reflect.TypeFor[json.Number]()
)

// syntax is one format's way to write each thing.
type syntax struct {
	format    wire.Format
	null      func([]byte) []byte
	bool      func([]byte, bool) []byte
	int       func([]byte, int64) []byte
	uint      func([]byte, uint64) []byte
	float     func(dst []byte, f float64, size int) ([]byte, error)
	text      func([]byte, string) []byte
	texts     func([]byte, []string) []byte
	bytes     func(dst, data []byte) []byte
	byteArray func(dst, data []byte) []byte
	time      func([]byte, time.Time) ([]byte, error)
	any       func([]byte, any) ([]byte, error)
}

var syntaxes = [...]syntax{
	wire.CBOR: {
		format:    wire.CBOR,
		null:      wire.AppendCBORNull,
		bool:      wire.AppendCBORBool,
		int:       wire.AppendCBORInt,
		uint:      wire.AppendCBORUint,
		float:     appendCBORFloat,
		text:      wire.AppendCBORText,
		texts:     func(dst []byte, items []string) []byte { return wire.AppendCBORList(dst, items, wire.AppendCBORText) },
		bytes:     wire.AppendCBORBytes,
		byteArray: wire.AppendCBORBytes,
		time:      wire.AppendCBORTime,
		any:       wire.AppendCBORAny,
	},
	wire.JSON: {
		format:    wire.JSON,
		null:      wire.AppendJSONNull,
		bool:      wire.AppendJSONBool,
		int:       wire.AppendJSONInt,
		uint:      wire.AppendJSONUint,
		float:     number.AppendFloat,
		text:      wire.AppendJSONText,
		texts:     func(dst []byte, items []string) []byte { return wire.AppendJSONList(dst, items, wire.AppendJSONText) },
		bytes:     wire.AppendJSONBase64,
		byteArray: wire.AppendJSONBytes,
		time:      wire.AppendJSONTime,
		any:       wire.AppendJSONAny,
	},
}

func syntaxOf(format wire.Format) *syntax { return &syntaxes[format] }

func appendCBORFloat(dst []byte, f float64, size int) ([]byte, error) {
	if size == 32 {
		return wire.AppendCBORFloat32(dst, float32(f)), nil
	}
	return wire.AppendCBORFloat(dst, f), nil
}

// A list is openList, item before each item, and closeList. Where the length is
// not known at first, openList is given 0 and closeList the length; else closeList 0.

func (s *syntax) openList(dst []byte, n int) []byte {
	if s.format == wire.CBOR {
		return wire.AppendCBORArray(dst, n)
	}
	return dst
}

func (s *syntax) item(dst []byte) []byte {
	if s.format == wire.JSON {
		return append(dst, ',')
	}
	return dst
}

func (s *syntax) closeList(dst []byte, start, n int) []byte {
	if s.format == wire.CBOR {
		return wire.SetCBORLength(dst, start, n)
	}
	return wire.CloseJSONArray(dst, start)
}

// An object is openObject, key before each value, and closeObject.

func (s *syntax) openObject(dst []byte) []byte {
	if s.format == wire.CBOR {
		return wire.AppendCBORMap(dst, 0)
	}
	return dst
}

func (s *syntax) key(dst []byte, key string) []byte {
	if s.format == wire.CBOR {
		return wire.AppendCBORText(dst, key)
	}
	return append(wire.AppendJSONText(append(dst, ','), key), ':')
}

func (s *syntax) closeObject(dst []byte, start, n int) []byte {
	if s.format == wire.CBOR {
		return wire.SetCBORLength(dst, start, n)
	}
	return wire.CloseJSONObject(dst, start)
}

// reread runs read over what a type's own code wrote.
func reread(format wire.Format, data []byte, read func(*wire.Decoder)) error {
	const maxDepth = 1000
	return wire.Decode(format, data, wire.Options{MaxDepth: maxDepth, AllowNonFinite: true}, read)
}
