package dag

import (
	"reflect"
	"sync"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/structfields"
)

// shape is what a Go type asks of input beyond what the CBOR codec checks: that
// required fields are there, and that links are links. The zero shape asks nothing.
type shape struct {
	isLink bool
	// pointee is set where null will also do.
	pointee *shape
	// element is that of a list or a map.
	element *shape
	fields  *wire.Fields
	members []*shape // by field
}

var shapes sync.Map // by reflect.Type, of which a program has a fixed number

func shapeOf(t reflect.Type) *shape {
	found, ok := shapes.Load(t)
	if !ok {
		found, _ = shapes.LoadOrStore(t, shapeBuilder{}.build(t))
	}
	return found.(*shape)
}

// shapeBuilder holds the shapes that have been started, for types that contain themselves.
type shapeBuilder map[reflect.Type]*shape

func (b shapeBuilder) build(t reflect.Type) *shape {
	if started, ok := b[t]; ok {
		return started
	}
	s := &shape{isLink: t == reflect.TypeFor[cid.Cid]()}
	b[t] = s
	switch optional, isOptional := structfields.OptionalElem(t); {
	case structfields.DecodingForm(t, wire.CBOR) != structfields.Shape:
	case isOptional:
		s.pointee = b.build(optional)
	case t.Kind() == reflect.Pointer:
		s.pointee = b.build(t.Elem())
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array, t.Kind() == reflect.Map:
		s.element = b.build(t.Elem())
	case t.Kind() == reflect.Struct:
		b.addFields(s, t)
	}
	return s
}

func (b shapeBuilder) addFields(s *shape, t reflect.Type) {
	fields, _ := structfields.Of(t) // The CBOR codec has taken t.
	var names, required []string
	for _, field := range fields {
		names, s.members = append(names, field.Name), append(s.members, b.build(field.Go.Type))
		if isRequired(t, field) {
			required = append(required, field.Name)
		}
	}
	s.fields = wire.NewFields(names...).Require(required...)
}

func isRequired(t reflect.Type, field structfields.Field) bool {
	for _, i := range field.Go.Index {
		// An embedded generated type knows best which of its fields are.
		if _, isGenerated := structfields.CodecOf(t); isGenerated {
			return false
		}
		if t = t.Field(i).Type; t.Kind() == reflect.Pointer {
			return false
		}
	}
	_, isOptional := structfields.OptionalElem(t)
	return !isOptional && !field.OmitEmpty && !field.OmitZero
}

// check reads a value in plain form. It passes over one of the wrong kind, which
// the CBOR codec will refuse.
func (s *shape) check(d *wire.Decoder) {
	switch kind := d.Peek(); {
	case s.isLink:
		checkLink(d)
	case s.pointee != nil && kind != wire.KindNull:
		s.pointee.check(d)
	case s.fields != nil && kind == wire.KindObject:
		for i := range d.Object(s.fields) {
			s.members[i].check(d)
		}
	case s.element != nil && kind == wire.KindObject:
		for range d.Members() {
			s.element.check(d)
		}
	case s.element != nil && kind == wire.KindList:
		for range d.Items() {
			s.element.check(d)
		}
	default:
		d.Skip()
	}
}

func checkLink(d *wire.Decoder) {
	if d.Peek() != wire.KindObject {
		d.Expected("a link")
		return
	}
	keys, isLink := 0, false
	for key := range d.Members() {
		if keys++; key == linkKey && d.Peek() == wire.KindText {
			_, isLink = parseLink(d.Text())
		}
	}
	if keys != 1 || !isLink {
		d.Fail("must be a link, not an object")
	}
}
