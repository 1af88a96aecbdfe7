package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	jsonv2 "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/number"
)

// AppendCBORAny appends a free-form value with its keys sorted. A type that
// [Decoder.Any] does not return is written as encoding/json sees it.
func AppendCBORAny(dst []byte, value any) ([]byte, error) { return appendAny(CBOR, dst, value, 0) }

// AppendJSONAny is [AppendCBORAny] for JSON, where bytes become base64.
func AppendJSONAny(dst []byte, value any) ([]byte, error) { return appendAny(JSON, dst, value, 0) }

func appendAny(format Format, dst []byte, value any, depth int) ([]byte, error) {
	if err := CheckDepth(depth); err != nil {
		return dst, err
	}
	switch value := value.(type) {
	case nil, bool, int, int64, uint64, float64, string, []byte, json.Number:
		if format == CBOR {
			return appendCBORScalar(dst, value)
		}
		return appendJSONScalar(dst, value)
	case []any:
		encode := func(dst []byte, item *any) ([]byte, error) { return appendAny(format, dst, *item, depth+1) }
		if format == CBOR {
			return AppendCBORRecords(dst, value, encode)
		}
		return AppendJSONRecords(dst, value, encode)
	case map[string]any:
		return appendAnyObject(format, dst, value, depth+1)
	}
	plain, err := toFreeForm(value)
	if err != nil {
		return dst, err
	}
	return appendAny(format, dst, plain, depth)
}

// toFreeForm turns a value of any other type into what [Decoder.Any] returns.
func toFreeForm(value any) (plain any, err error) {
	// A generated value may hold itself in a free-form field. That cycle leads
	// through MarshalJSON, which carries no depth, so only the stack shows it.
	const maxFrames = 4 * maxEncodeDepth
	if runtime.Callers(maxFrames, make([]uintptr, 1)) > 0 {
		return nil, errTooDeep
	}
	data, err := jsonv2.Marshal(value, jsonv1.DefaultOptionsV1(), jsonv1.CallMethodsWithLegacySemantics(false),
		jsonv2.FormatNilSliceAsNull(false), jsonv2.FormatNilMapAsNull(false),
		jsonv2.WithMarshalers(jsonv2.MarshalFunc(func(n json.Number) ([]byte, error) { return appendJSONScalar(nil, n) })))
	if errors.Is(err, errTooDeep) {
		return nil, errTooDeep
	} else if err != nil {
		return nil, err
	}
	err = Decode(JSON, data, Options{MaxDepth: maxEncodeDepth}, func(d *Decoder) { plain = d.Any() })
	return plain, err
}

func appendAnyObject(format Format, dst []byte, object map[string]any, depth int) (_ []byte, err error) {
	start := len(dst)
	if format == CBOR {
		dst = AppendCBORMap(dst, len(object))
	}
	keys := slices.AppendSeq(make([]string, 0, len(object)), maps.Keys(object))
	slices.Sort(keys)
	for _, key := range keys {
		if !utf8.ValidString(key) { // replacing bytes could make it equal to another
			return dst, fmt.Errorf("the key %.40q is not valid UTF-8", key)
		}
		if format == CBOR {
			dst = AppendCBORText(dst, key)
		} else {
			dst = append(AppendJSONText(append(dst, ','), key), ':')
		}
		dst, err = appendAny(format, dst, object[key], depth)
		if err != nil {
			return dst, err
		}
	}
	if format == JSON {
		dst = CloseJSONObject(dst, start)
	}
	return dst, nil
}

func appendJSONScalar(dst []byte, value any) ([]byte, error) {
	switch value := value.(type) {
	case bool:
		return AppendJSONBool(dst, value), nil
	case int:
		return AppendJSONInt(dst, int64(value)), nil
	case int64:
		return AppendJSONInt(dst, value), nil
	case uint64:
		return AppendJSONUint(dst, value), nil
	case float64:
		return number.AppendFloat(dst, value, 64)
	case string:
		return AppendJSONText(dst, value), nil
	case []byte:
		return AppendJSONBase64(dst, value), nil
	case json.Number:
		n, err := parseNumber(value)
		return append(dst, n.Literal...), err
	}
	return AppendJSONNull(dst), nil
}

func appendCBORScalar(dst []byte, value any) ([]byte, error) {
	switch value := value.(type) {
	case bool:
		return AppendCBORBool(dst, value), nil
	case int:
		return AppendCBORInt(dst, int64(value)), nil
	case int64:
		return AppendCBORInt(dst, value), nil
	case uint64:
		return AppendCBORUint(dst, value), nil
	case float64:
		return AppendCBORFloat(dst, value), nil
	case string:
		return AppendCBORText(dst, value), nil
	case []byte:
		return AppendCBORBytes(dst, value), nil
	case json.Number:
		return appendCBORNumber(dst, value)
	}
	return AppendCBORNull(dst), nil
}

func parseNumber(literal json.Number) (number.Number, error) {
	if literal == "" {
		literal = "0" // as in encoding/json
	}
	if number.Valid(string(literal)) {
		if n := number.Parse(string(literal)); n.IsBounded() {
			return n, nil
		}
	}
	return number.Number{}, fmt.Errorf("%.40q is not a number, or is out of range", string(literal))
}

// appendCBORNumber falls back on a bignum or a decimal fraction, and so loses nothing.
func appendCBORNumber(dst []byte, literal json.Number) ([]byte, error) {
	n, err := parseNumber(literal)
	if err != nil {
		return dst, err
	}
	if value := n.Machine(); value != nil {
		return appendCBORScalar(dst, value)
	}
	digits := strings.TrimPrefix(n.Literal, "-")
	if !n.Plain {
		dst = AppendCBORInt(append(dst, cboritem.MajorTag|tagDecimal, cboritem.MajorArray|2), int64(n.Exponent))
		digits = n.Digits
	}
	magnitude, _ := new(big.Int).SetString(digits, 10)
	major := byte(cboritem.MajorUint)
	tag := byte(tagBignum)
	if n.Negative {
		major = cboritem.MajorNegative
		tag = tagNegativeBig
		magnitude.Sub(magnitude, big.NewInt(1))
	}
	if magnitude.IsUint64() {
		return cboritem.AppendHead(dst, major, magnitude.Uint64()), nil
	}
	return AppendCBORBytes(append(dst, cboritem.MajorTag|tag), magnitude.Bytes()), nil
}
