package plan

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// place is the way from a struct to one of its fields.
type place struct {
	hops   []hop // the embedded pointers on the way
	offset uintptr
}

type hop struct {
	offset uintptr
	elem   reflect.Type
}

// placeOf finds the field that path ends with.
func placeOf(path []*shape.GoField) place {
	at := place{offset: path[0].Offset}
	for i, field := range path[1:] {
		at = at.through(path[i].Shape)
		at.offset += field.Offset
	}
	return at
}

// through goes on to what the field points to, if its shape t is a pointer.
func (at place) through(t *shape.Shape) place {
	if t.Kind != shape.Pointer {
		return at
	}
	return place{hops: append(at.hops, hop{offset: at.offset, elem: t.Elem.Type})}
}

// find returns nil if an embedded pointer on the way is nil.
func (at *place) find(p unsafe.Pointer) unsafe.Pointer {
	for _, hop := range at.hops {
		p = *(*unsafe.Pointer)(unsafe.Add(p, hop.offset))
		if p == nil {
			return nil
		}
	}
	return unsafe.Add(p, at.offset)
}

// make is find, but fills in the nil pointers.
func (at *place) make(d *wire.Decoder, p unsafe.Pointer) unsafe.Pointer {
	for _, hop := range at.hops {
		p = pointee(d, unsafe.Add(p, hop.offset), hop.elem)
	}
	return unsafe.Add(p, at.offset)
}

type fieldEncoder struct {
	place
	name, key string
	omit      func(unsafe.Pointer) bool // nil for a field that is always there
	encode    EncodeFunc
	part      *part // in place of all but place
}

// object writes the struct's fields after those given first.
func (b encoderBuilder) object(t *shape.Shape, first ...fieldEncoder) (EncodeFunc, error) {
	members, err := membersOf(t)
	if err != nil {
		return nil, err
	}
	s := b.syntax
	fields := slices.Clone(first)
	for _, m := range members {
		field, err := b.field(m)
		if err != nil {
			return nil, inField(m, t, err)
		}
		fields = append(fields, field)
	}
	if len(fields) > 0 && !slices.ContainsFunc(fields, mayVary) {
		return s.fixedObject(fields), nil
	}
	return func(dst []byte, p unsafe.Pointer, depth int) (_ []byte, err error) {
		start := len(dst)
		count := 0
		dst = s.openObject(dst)
		for i := range fields {
			field := &fields[i]
			written := 1
			switch value := field.find(p); {
			case value == nil || field.omit != nil && field.omit(value):
				continue
			case field.part != nil:
				dst, written, err = field.part.splice(s, dst, value)
			default:
				dst, err = field.encode(append(dst, field.key...), value, depth)
			}
			if err != nil {
				return dst, atField(field.name, depth, err)
			}
			count += written
		}
		return s.closeObject(dst, start, count), nil
	}, nil
}

// mayVary reports whether a field can give any other number of keys than one.
func mayVary(field fieldEncoder) bool {
	return len(field.hops) > 0 || field.omit != nil || field.part != nil
}

// fixedObject is the quicker encoder of a struct that always has the same keys. As in generated
// code, what opens the object is part of the first key.
func (s *syntax) fixedObject(fields []fieldEncoder) EncodeFunc {
	closer := ""
	if s.format == wire.CBOR {
		fields[0].key = string(wire.AppendCBORMap(nil, len(fields))) + fields[0].key
	} else {
		fields[0].key = "{" + strings.TrimPrefix(fields[0].key, ",")
		closer = "}"
	}
	return func(dst []byte, p unsafe.Pointer, depth int) (_ []byte, err error) {
		for i := range fields {
			field := &fields[i]
			dst, err = field.encode(append(dst, field.key...), unsafe.Add(p, field.offset), depth)
			if err != nil {
				return dst, atField(field.name, depth, err)
			}
		}
		return append(dst, closer...), nil
	}
}

func inField(m member, t *shape.Shape, err error) error {
	return fmt.Errorf("field %s of %v: %w", m.GoField.Name, t, err)
}

// atField says where encoding failed, but does not go round a cycle saying so.
func atField(name string, depth int, err error) error {
	const maxNamed = 4
	if depth > maxNamed {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (b encoderBuilder) field(m member) (field fieldEncoder, err error) {
	field = fieldEncoder{place: m.place, name: m.Name, part: m.part}
	if m.part != nil {
		return field, nil
	}
	field.key = string(b.key(nil, m.Name))
	field.omit = omitter(m.Field)
	if m.Quoted {
		field.encode, err = b.quoted(m.Shape)
	} else {
		field.encode, err = b.build(m.Shape)
	}
	return field, err
}

type zeroer interface{ IsZero() bool }

// omitter gives omitempty and omitzero the meanings that they have in encoding/json.
func omitter(field shape.Field) func(unsafe.Pointer) bool {
	t := field.Shape
	if t.Kind == shape.Optional {
		layout := optionalLayout(t)
		return func(p unsafe.Pointer) bool {
			present, _ := layout.state(p)
			return !*present
		}
	}
	if !field.OmitEmpty && !field.OmitZero {
		return nil
	}
	quickTest := quickEmptyTest(t.Type.Kind())
	if quickTest != nil && !field.OmitZero {
		return quickTest
	}
	isZero := zeroTest(t.Type)
	return func(p unsafe.Pointer) bool {
		value := valueAt(t.Type, p)
		return field.OmitEmpty && isEmpty(value) || field.OmitZero && isZero(value)
	}
}

// quickEmptyTest returns isEmpty without reflection for the commonest kinds, and else nil.
func quickEmptyTest(kind reflect.Kind) func(unsafe.Pointer) bool {
	switch kind {
	case reflect.String:
		return isZeroAt[string]
	case reflect.Bool:
		return isZeroAt[bool]
	case reflect.Int:
		return isZeroAt[int]
	case reflect.Int64:
		return isZeroAt[int64]
	case reflect.Pointer:
		return isZeroAt[unsafe.Pointer]
	case reflect.Slice:
		return func(p unsafe.Pointer) bool { return (*slice)(p).len == 0 }
	}
	return nil
}

func isZeroAt[T comparable](p unsafe.Pointer) bool {
	var zero T
	return *(*T)(p) == zero
}

func isEmpty(value reflect.Value) bool {
	switch value.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
		return value.Len() == 0
	default:
		return value.Kind() != reflect.Struct && value.IsZero()
	}
}

func zeroTest(t reflect.Type) func(reflect.Value) bool {
	switch method := reflect.TypeFor[zeroer](); {
	case reflect.PointerTo(t).Implements(method):
		return func(value reflect.Value) bool { return value.Addr().Interface().(zeroer).IsZero() }
	case t.Implements(method): // a pointer or an interface
		return func(value reflect.Value) bool {
			held := reflect.ValueOf(value.Interface())
			return !held.IsValid() || held.Kind() == reflect.Pointer && held.IsNil() || held.Interface().(zeroer).IsZero()
		}
	}
	return reflect.Value.IsZero
}

// object reads the struct's fields, and passes over the keys that are ignored.
func (b decoderBuilder) object(t *shape.Shape, ignored ...string) (DecodeFunc, error) {
	members, err := membersOf(t)
	if err != nil {
		return nil, err
	}
	var names []string
	var fields []fieldDecoder
	var parts []member
	for _, name := range ignored {
		names = append(names, name)
		fields = append(fields, fieldDecoder{decode: func(d *wire.Decoder, _ unsafe.Pointer) { d.Skip() }})
	}
	for _, m := range members {
		if m.part != nil {
			parts = append(parts, m)
			continue
		}
		field, err := b.member(m)
		if err != nil {
			return nil, inField(m, t, err)
		}
		names = append(names, m.Name)
		fields = append(fields, field)
	}
	if len(parts) > 0 {
		return b.objectWithParts(t, names, fields, parts)
	}
	return objectDecoder(wire.NewFields(names...), fields), nil
}

func (b decoderBuilder) member(m member) (fieldDecoder, error) {
	build := b.build
	if m.Quoted {
		build = b.quoted
	}
	decode, err := build(m.Shape)
	if err != nil {
		return fieldDecoder{}, err
	}
	return b.fieldDecoder(m, decode)
}

func objectDecoder(known *wire.Fields, fields []fieldDecoder) DecodeFunc {
	if !slices.ContainsFunc(fields, hasAbsentRule) {
		return func(d *wire.Decoder, p unsafe.Pointer) {
			for i := range d.Object(known) {
				fields[i].decode(d, fields[i].make(d, p))
			}
		}
	}
	return func(d *wire.Decoder, p unsafe.Pointer) {
		var seen seenFields
		for i := range d.Object(known) {
			fields[i].decode(d, fields[i].make(d, p))
			seen.add(i)
		}
		seen.finish(d, p, fields)
	}
}
