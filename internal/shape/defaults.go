package shape

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/codecs/wire"
)

// DefaultJSON returns the field's default as JSON, which need not be valid. In the tag,
// text has no quotes, a duration is as in "1m30s", and a list may be items with commas
// between them. Anything else is JSON already.
func (f *GoField) DefaultJSON() []byte { return appendDefault(nil, f.Shape, f.Default) }

// ExampleJSON is [GoField.DefaultJSON] for the field's example.
func (f *GoField) ExampleJSON() []byte { return appendDefault(nil, f.Shape, f.Example) }

func appendDefault(dst []byte, s *Shape, text string) []byte {
	for depth := 0; s.Nullable() && depth < maxEmbedding; depth++ { // "type P *P" has no end.
		s = s.Elem
	}
	isPlain := s.Decoding(wire.JSON) == Plain
	duration, err := time.ParseDuration(text)
	switch {
	case s.Type == reflect.TypeFor[time.Duration]() && err == nil:
		return strconv.AppendInt(dst, int64(duration), 10)
	case s.Type == reflect.TypeFor[json.Number](), s.Type.String() == "big.Int":
	case s.UnmarshalsText, s.Kind == String, !isPlain && !json.Valid([]byte(text)):
		return wire.AppendJSONText(dst, text)
	case isPlain && s.Kind == Slice && s.Elem.Type.Kind() == reflect.Uint8:
		return wire.AppendJSONText(dst, text)
	case isPlain && s.Kind == Slice && s.Elem.Kind != Slice && !strings.HasPrefix(text, "["):
		separator := byte('[')
		for item := range strings.SplitSeq(text, ",") {
			dst = appendDefault(append(dst, separator), s.Elem, item)
			separator = ','
		}
		return append(dst, ']')
	}
	return append(dst, text...)
}

// IsObject reports whether s is a struct that is read field by field, by the built-in
// codecs' own plan.
func (s *Shape) IsObject() bool { return s.Kind == Struct && s.Decoding(wire.JSON) == Plain }
