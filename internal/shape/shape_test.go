package shape_test

import (
	"io"
	"iter"
	"reflect"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

func TestKinds(t *testing.T) {
	text := shape.For[string]()
	for _, test := range []struct {
		shape     *shape.Shape
		kind      shape.Kind
		elem      *shape.Shape
		isRefused bool
	}{
		{shape: shape.For[*string](), kind: shape.Pointer, elem: text},
		{shape: shape.For[codecs.Optional[string]](), kind: shape.Optional, elem: text},
		{shape: shape.For[map[int]string](), kind: shape.Map, elem: text},
		{shape: shape.For[iter.Seq2[string, error]](), kind: shape.Sequence, elem: text, isRefused: true},
		{shape: shape.For[iter.Seq2[string, int]](), kind: shape.Unsupported, isRefused: true},
		{shape: shape.For[io.ReadCloser](), kind: shape.Reader},
		{shape: shape.For[io.Writer](), kind: shape.Interface},
		{shape: shape.For[struct{ hidden *[1 << 30]int }](), kind: shape.Struct, isRefused: true},
	} {
		if s := test.shape; s.Kind != test.kind || s.Elem != test.elem || (s.Err != nil) != test.isRefused {
			t.Errorf("%v: got kind %v, element %v, error %v", s, s.Kind, s.Elem, s.Err)
		}
	}
}

type (
	parent struct{ Children []child }
	child  struct{ *parent }
)

func TestRecursiveTypesHaveOneShape(t *testing.T) {
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			s := shape.Of([]reflect.Type{reflect.TypeFor[parent](), reflect.TypeFor[child]()}[i%2])
			if got := s.Fields[0].Shape.Elem; got != shape.For[child]() || s.Fields[0].Owner != shape.For[parent]() {
				t.Errorf("%v leads to a second shape", s)
			}
		})
	}
	group.Wait()
}

func TestParameterTagsSurviveABadJSONTag(t *testing.T) {
	type input struct {
		Limit int   `query:"limit,required" default:"20" validate:"min=1" doc:"How many." json:",inline"`
		Body  []int `body:"items,optional"`
	}
	s := shape.For[input]()
	if s.Err == nil {
		t.Error("the json tag was taken")
	}
	limit := s.GoFields[0]
	if limit.Source != shape.Query || limit.Parameter.Name != "limit" || !limit.Parameter.Has("required") ||
		limit.Default != "20" || limit.Rules != "min=1" || limit.Doc != "How many." {
		t.Errorf("got %+v", limit)
	}
	if body := s.GoFields[1]; body.Source != "" || body.Body.Name != "items" || !body.Body.Has("optional") {
		t.Errorf("got %+v", body)
	}
}

type (
	byValue         struct{}
	byPointer       struct{ N int }
	overrides       struct{ byValue }
	overridesByCall struct{ *byPointer }
	generic[T any]  struct{ byPointer }
	promotes[T any] struct{ byValue }
	misdeclared     struct{ byValue }
)

func (byValue) Validate() error           { return nil }
func (*byPointer) Validate() error        { return nil }
func (o *overrides) Validate() error      { return o.byValue.Validate() }
func (o overridesByCall) Validate() error { return o.byPointer.Validate() }
func (generic[T]) Validate() error        { return nil }
func (m misdeclared) Validate() bool      { return m.byValue.Validate() == nil }

// The methods are small enough to be inlined into the compiler's wrappers.
func TestDeclaredAndPromotedMethods(t *testing.T) {
	declared := shape.ValidateMethod{Exists: true}
	promoted := shape.ValidateMethod{Exists: true, Promoted: true}
	for s, want := range map[*shape.Shape]shape.ValidateMethod{
		shape.For[int]():                       {},
		shape.For[*byPointer]():                {},
		shape.For[byValue]():                   declared,
		shape.For[byPointer]():                 declared,
		shape.For[overrides]():                 declared,
		shape.For[overridesByCall]():           declared,
		shape.For[generic[int]]():              declared,
		shape.For[promotes[int]]():             promoted,
		shape.For[struct{ byValue }]():         promoted,
		shape.For[struct{ byPointer }]():       promoted,
		shape.For[struct{ *byPointer }]():      promoted,
		shape.For[struct{ generic[int] }]():    promoted,
		shape.For[struct{ shape.Validator }](): promoted,
		shape.For[misdeclared]():               {OtherSignature: reflect.TypeFor[func(*misdeclared) bool]()},
	} {
		if s.Validate != want {
			t.Errorf("%v: got %+v; want %+v", s, s.Validate, want)
		}
	}
}

type (
	secret   struct{}
	redacted struct{ secret }
)

func (secret) MarshalCBOR() ([]byte, error)   { return nil, nil }
func (secret) MarshalJSON() ([]byte, error)   { return nil, nil }
func (redacted) MarshalJSON() ([]byte, error) { return nil, nil }

func TestOwnMarshalJSONBeatsAnEmbeddedMarshalCBOR(t *testing.T) {
	for s, want := range map[*shape.Shape]shape.Form{
		shape.For[secret]():             shape.CBOR,
		shape.For[struct{ secret }]():   shape.CBOR,
		shape.For[redacted]():           shape.JSON,
		shape.For[struct{ redacted }](): shape.JSON,
	} {
		if got := s.Encoding(wire.CBOR); got != want {
			t.Errorf("%v: got %v; want %v", s, got, want)
		}
	}
}
