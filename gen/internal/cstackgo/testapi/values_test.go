package testapi_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	os.Exit(servertest.BothEchos{M: m}.Run())
}

var everything = rapid.Custom(func(t *rapid.T) (value testapi.Everything) {
	fill(t, reflect.ValueOf(&value).Elem(), 4)
	return value
})

// fill draws a value of any generated type. Pointers and lists use up depth.
func fill(t *rapid.T, v reflect.Value, depth int) {
	switch target := v.Addr().Interface().(type) {
	case *int64:
		*target = rapid.Int64().Draw(t, "int")
	case *float64:
		*target = rapid.Float64().Draw(t, "float")
	case *bool:
		*target = rapid.Bool().Draw(t, "bool")
	case *string:
		*target = rapid.String().Draw(t, "string")
	case *decimal.Decimal:
		*target = decimal.New(rapid.Int64().Draw(t, "units"), rapid.Int32Range(-30, 0).Draw(t, "exponent"))
	case *uuid.UUID:
		*target = uuid.UUID(rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "uuid"))
	case *time.Time:
		nanos := rapid.Int64Range(0, 999).Draw(t, "fraction") * rapid.SampledFrom([]int64{0, 1, 1e3, 1e6}).Draw(t, "unit")
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 48).Draw(t, "zone"))
		*target = time.Unix(rapid.Int64Range(-6e10, 25e10).Draw(t, "seconds"), nanos).In(zone)
	case *cstack.Bytes:
		*target = rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")
	case *[]float32:
		*target = rapid.SliceOfN(rapid.Float32(), 2, 2).Draw(t, "vector")
	case *testapi.Stage:
		*target = testapi.Stage(rapid.SampledFrom(testapi.Stage("").Describe().Enum).Draw(t, "stage"))
	case *any:
		text := rapid.String().Draw(t, "text")
		*target = rapid.SampledFrom([]any{nil, true, text, 0.5, int64(-7), []any{text, nil}, map[string]any{text: []any{}, "k": 1.5}}).Draw(t, "json")
	default:
		fillContainer(t, v, depth)
	}
}

func fillContainer(t *rapid.T, v reflect.Value, depth int) {
	switch {
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, field, depth)
		}
	case depth == 0 || !rapid.Bool().Draw(t, "present"):
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), depth-1)
	default:
		size := rapid.IntRange(0, depth).Draw(t, "size")
		v.Set(reflect.MakeSlice(v.Type(), size, size))
		for i := range size {
			fill(t, v.Index(i), depth/2)
		}
	}
}

// tree is what CrateStack would send of a value in CBOR, as maps, lists and
// scalars. It is worked out from Go's view of the value, without generated code.
func tree(value any) any {
	switch value := value.(type) {
	case nil, bool, string, int64, uint64, float64, float32, []byte:
		return value
	case fmt.Stringer:
		if v := reflect.ValueOf(value); v.Kind() != reflect.Pointer {
			return scalarTree(value)
		}
	case cstack.Bytes:
		return append([]byte{}, value...)
	case testapi.Stage:
		return string(value)
	}
	v := reflect.ValueOf(value)
	members := map[string]any{}
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
		return tree(v.Elem().Interface())
	case reflect.Slice:
		list := []any{}
		for _, item := range v.Seq2() {
			list = append(list, tree(item.Interface()))
		}
		return list
	case reflect.Map:
		for key, member := range v.Seq2() {
			members[key.String()] = tree(member.Interface())
		}
	default:
		for field, member := range v.Fields() {
			members[field.Tag.Get("json")] = tree(member.Interface())
		}
	}
	return members
}

func scalarTree(value fmt.Stringer) any {
	switch value := value.(type) {
	case uuid.UUID:
		return value[:]
	case decimal.Decimal:
		return value.StringFixed(max(0, -value.Exponent()))
	case time.Time:
		text := value.UTC().Format("2006-01-02T15:04:05.000000000")
		for range 3 {
			text = strings.TrimSuffix(text, "000")
		}
		return strings.TrimSuffix(text, ".") + "Z"
	}
	return value // a json.Number
}
