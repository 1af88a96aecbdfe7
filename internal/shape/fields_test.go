package shape_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

type (
	Left  struct{ ID, Name string }
	Right struct {
		Key  string `json:"ID"`
		Name string
	}
	Chain struct {
		*Chain
		N int
	}
)

func describe(t reflect.Type) string {
	s := shape.Of(t)
	if s.Err != nil {
		return s.Err.Error()
	}
	if s.CBORLayout != nil {
		return list(s.Fields) + " in CBOR: " + list(s.CBORLayout.Fields)
	}
	return list(s.Fields)
}

func list(fields []shape.Field) string {
	var names []string
	for _, field := range fields {
		var index []int
		for _, step := range field.Path {
			index = append(index, step.Index)
		}
		names = append(names, fmt.Sprint(field.Name, index))
	}
	return strings.Join(names, " ")
}

func TestEmbedding(t *testing.T) {
	type outer struct {
		Left
		*Right
		Name string
		Chain
		time.Month
	}
	type clash struct {
		Left
		Right
	}
	if got, want := describe(reflect.TypeFor[outer]()), "ID[1 0] Name[2] N[3 1] Month[4]"; got != want {
		t.Errorf("got %s; want %s", got, want)
	}
	if got, want := describe(reflect.TypeFor[clash]()), `has two fields named "Name"`; !strings.Contains(got, want) {
		t.Errorf("got %s; want %s", got, want)
	}
}

func TestTags(t *testing.T) {
	for tag, want := range map[reflect.StructTag]string{
		`json:"a,omitempty,required" cbor:"a,omitempty"`: "a[0]",
		`json:",case:strict"`:                            "F[0]",
		`json:"a,string"`:                                "is for plain numbers and booleans",
		`json:"a,format:unix"`:                           "format:unix, which is not supported",
		`json:"a,case:ignore"`:                           "case:ignore, which is not supported",
		`json:",inline"`:                                 "embed a struct instead",
		`json:"a" cbor:"b"`:                              "a[0] in CBOR: b[0]",
		`json:"a" cbor:"-"`:                              "a[0] in CBOR:",
		`json:"a" cbor:",omitempty"`:                     "a[0] in CBOR: F[0]",
		`json:"a" cbor:"01,keyasint"`:                    "a[0] in CBOR: 1[0]",
		`cbor:"a,keyasint"`:                              "its name is no integer",
		`cbor:",toarray"`:                                "has the cbor option toarray",
		`json:"'a'"`:                                     "has a quote",
	} {
		got := describe(reflect.StructOf([]reflect.StructField{{Name: "F", Type: reflect.TypeFor[string](), Tag: tag}}))
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s; want %s", tag, got, want)
		}
	}
}

type generated struct{ N int }

func (*generated) WireCodec() wire.Codec       { return wire.For[generated](nil, nil, nil) }
func (generated) MarshalJSON() ([]byte, error) { return nil, nil }

func TestEncodingForm(t *testing.T) {
	type (
		embeds       struct{ generated }
		embedsDeeply struct{ *embeds }
	)
	for typ, want := range map[reflect.Type]shape.Form{
		reflect.TypeFor[generated]():            shape.Generated,
		reflect.TypeFor[*generated]():           shape.Plain,
		reflect.TypeFor[embeds]():               shape.Plain,
		reflect.TypeFor[embedsDeeply]():         shape.Plain,
		reflect.TypeFor[codecs.Optional[int]](): shape.Plain,
		reflect.TypeFor[struct{ time.Time }]():  shape.JSON,
	} {
		if got := shape.Of(typ).Encoding(wire.CBOR); got != want {
			t.Errorf("%v: got %v; want %v", typ, got, want)
		}
	}
}
