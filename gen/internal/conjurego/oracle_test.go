package conjurego_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
)

// oracle says what Conjure value a body or a parameter holds. It reads the IR for
// itself, and shares no code with the generator or its runtime.
//
// A value is given as deterministic CBOR in the mapping of docs/reference/conjure.md, so two
// are equal if their bytes are, and each can be sent as it is.
type oracle struct {
	aliases map[string]*irType
	objects map[string][]irField
}

type irType struct {
	Type, Primitive     string
	Reference           struct{ Name string }
	Optional, List, Set struct{ ItemType *irType }
	Map                 struct{ KeyType, ValueType *irType }
}

type irField struct {
	FieldName string
	Type      *irType
}

func newOracle(t *testing.T, ir []byte) *oracle {
	t.Helper()
	type declaration struct {
		TypeName struct{ Name string }
		Alias    *irType
		Fields   []irField
	}
	var file struct {
		Types []struct{ Alias, Object *declaration }
	}
	must(t, json.Unmarshal(ir, &file))
	o := &oracle{map[string]*irType{}, map[string][]irField{}}
	for _, d := range file.Types {
		if d.Alias != nil {
			o.aliases[d.Alias.TypeName.Name] = d.Alias.Alias
		} else if d.Object != nil {
			o.objects[d.Object.TypeName.Name] = d.Object.Fields
		}
	}
	return o
}

func (o *oracle) resolve(t *irType) *irType {
	for o.aliases[t.Reference.Name] != nil {
		t = o.aliases[t.Reference.Name]
	}
	return t
}

// encoding is a way to write values.
type encoding int

const (
	inJSON encoding = iota
	inCBOR
	inPlain
)

// valueOf takes nil data for a body or a parameter that is absent.
func (o *oracle) valueOf(t *irType, data []byte, s encoding) (value []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%.200q is not of its type: %v", data, cause)
		}
	}()
	var parsed any
	switch {
	case data == nil:
	case s == inPlain:
		parsed = string(data)
	case s == inCBOR:
		err = orPanic(cbor.DecOptions{DefaultMapType: reflect.TypeFor[map[string]any](), DupMapKey: cbor.DupMapKeyEnforcedAPF}.DecMode()).Unmarshal(data, &parsed)
	default:
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		err = decoder.Decode(&parsed)
	}
	return deterministic(o.normal(t, orPanic(parsed, err), s)), nil
}

func deterministic(value any) []byte {
	return orPanic(orPanic(cbor.CoreDetEncOptions().EncMode()).Marshal(value))
}

func orPanic[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// normal panics where v does not have the type t.
func (o *oracle) normal(t *irType, v any, s encoding) any {
	t = o.resolve(t)
	switch t.Type {
	case "primitive":
		return normalPrimitive(t.Primitive, v, s)
	case "optional":
		if v == nil {
			return nil
		}
		return o.normal(t.Optional.ItemType, v, s)
	case "list":
		return o.normalItems(t.List.ItemType, v, s)
	case "set":
		items := o.normalItems(t.Set.ItemType, v, s)
		slices.SortFunc(items, func(a, b any) int { return bytes.Compare(deterministic(a), deterministic(b)) })
		return items
	case "map":
		return o.normalEntries(t, v, s)
	}
	fields, isObject := o.objects[t.Reference.Name]
	if !isObject {
		return v.(string) // An enum: no case has a union.
	}
	given := v.(map[string]any)
	object := map[string]any{}
	for _, field := range fields {
		if value := o.normal(field.Type, given[field.FieldName], s); value != nil {
			object[field.FieldName] = value
		}
		delete(given, field.FieldName)
	}
	if len(given) > 0 {
		panic("unknown fields")
	}
	return object
}

func (o *oracle) normalItems(itemType *irType, v any, s encoding) []any {
	items := []any{}
	if v != nil {
		for _, item := range v.([]any) {
			items = append(items, o.normal(itemType, item, s))
		}
	}
	return items
}

func (o *oracle) normalEntries(t *irType, v any, s encoding) map[string]any {
	entries := map[string]any{}
	if v == nil {
		return entries
	}
	for text, value := range v.(map[string]any) {
		key := o.normal(t.Map.KeyType, text, inPlain)
		if data, ok := key.([]byte); ok {
			key = base64.StdEncoding.EncodeToString(data)
		} else if _, ok := key.(float64); ok {
			key = strings.NewReplacer("+Inf", "Infinity", "-Inf", "-Infinity").Replace(fmt.Sprint(key))
		}
		entries[fmt.Sprint(key)] = o.normal(t.Map.ValueType, value, s)
	}
	return entries
}

func normalPrimitive(primitive string, v any, s encoding) any {
	switch {
	case primitive == "ANY" && v != nil:
		return normalAny(v)
	case primitive == "DATETIME":
		return orPanic(time.Parse(time.RFC3339Nano, v.(string))).Format(time.RFC3339Nano)
	case primitive == "BINARY" && s == inCBOR:
		return v.([]byte)
	case primitive == "BINARY":
		return orPanic(base64.StdEncoding.DecodeString(v.(string)))
	case primitive == "BOOLEAN" && s == inPlain:
		return map[any]any{"true": true, "false": false}[v].(bool)
	case primitive == "BOOLEAN":
		return v.(bool)
	case primitive == "DOUBLE" && s == inCBOR:
		return v.(float64)
	case primitive == "DOUBLE" && (s == inPlain || v == "NaN" || v == "Infinity" || v == "-Infinity"):
		return orPanic(strconv.ParseFloat(v.(string), 64))
	case primitive == "DOUBLE":
		return orPanic(v.(json.Number).Float64())
	case (primitive == "INTEGER" || primitive == "SAFELONG") && s == inPlain:
		return orPanic(strconv.ParseInt(v.(string), 10, 64))
	case primitive == "INTEGER" || primitive == "SAFELONG":
		return normalAny(v).(int64)
	}
	return v.(string)
}

func normalAny(v any) any {
	switch v := v.(type) {
	case json.Number:
		if i, err := v.Int64(); err == nil {
			return i
		}
		return orPanic(v.Float64())
	case uint64:
		return int64(v)
	case []any:
		for i := range v {
			v[i] = normalAny(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = normalAny(v[key])
		}
	}
	return v
}

// same returns an error unless data holds the value of the JSON text want.
func (o *oracle) same(t *irType, want string, data []byte, s encoding) error {
	wanted, err := o.valueOf(t, []byte(want), inJSON)
	if err != nil {
		return err
	}
	got, err := o.valueOf(t, data, s)
	if err == nil && !bytes.Equal(got, wanted) {
		return fmt.Errorf("%.200q is another value than %.200s", data, want)
	}
	return err
}

func TestOracleTellsValuesApart(t *testing.T) {
	double := &irType{Type: "primitive", Primitive: "DOUBLE"}
	list := &irType{Type: "list"}
	set := &irType{Type: "set"}
	list.List.ItemType = double
	set.Set.ItemType = double
	for _, c := range []struct {
		t         *irType
		want, got string
		same      bool
	}{
		{double, `10`, `1e1`, true},
		{double, `0.0`, `-0.0`, false},
		{double, `1.5`, `"1.5"`, false},
		{double, `0`, `null`, false},
		{set, `[1,"NaN"]`, `["NaN",1.0]`, true},
		{set, `[1]`, `[1,1]`, false},
		{list, `[1,2]`, `[2,1]`, false},
	} {
		if err := new(oracle).same(c.t, c.want, []byte(c.got), inJSON); (err == nil) != c.same {
			t.Errorf("%s and %s: %v", c.want, c.got, err)
		}
	}
}
