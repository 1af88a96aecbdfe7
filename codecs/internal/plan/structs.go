package plan

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/structfields"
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

// placeOf finds the field that index leads to. With deref it goes on to what that
// field points to.
func placeOf(t reflect.Type, index []int, deref bool) (at place) {
	for n, i := range index {
		field := t.Field(i)
		t, at.offset = field.Type, at.offset+field.Offset
		if t.Kind() == reflect.Pointer && (deref || n < len(index)-1) {
			t = t.Elem()
			at.hops, at.offset = append(at.hops, hop{at.offset, t}), 0
		}
	}
	return at
}

// find returns nil if an embedded pointer on the way is nil.
func (at *place) find(p unsafe.Pointer) unsafe.Pointer {
	for _, hop := range at.hops {
		if p = *(*unsafe.Pointer)(unsafe.Add(p, hop.offset)); p == nil {
			return nil
		}
	}
	return unsafe.Add(p, at.offset)
}

// make is find, but fills in the nil pointers.
func (at *place) make(p unsafe.Pointer) unsafe.Pointer {
	for _, hop := range at.hops {
		p = pointee(unsafe.Add(p, hop.offset), hop.elem)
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

func (b encoderBuilder) object(t reflect.Type) (EncodeFunc, error) {
	members, err := membersOf(t)
	if err != nil {
		return nil, err
	}
	s, fields := b.syntax, make([]fieldEncoder, len(members))
	for i, m := range members {
		if fields[i], err = b.field(m); err != nil {
			return nil, inField(m, t, err)
		}
	}
	return func(dst []byte, p unsafe.Pointer, depth int) (_ []byte, err error) {
		start, count := len(dst), 0
		dst = s.openObject(dst)
		for i := range fields {
			field, written := &fields[i], 1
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

func inField(m member, t reflect.Type, err error) error {
	return fmt.Errorf("field %s of %v: %w", m.Go.Name, t, err)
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
	field.key, field.omit = string(b.key(nil, m.Name)), omitter(m.Field)
	if m.Quoted {
		field.encode, err = b.quoted(m.Go.Type)
	} else {
		field.encode, err = b.build(m.Go.Type)
	}
	return field, err
}

type zeroer interface{ IsZero() bool }

// omitter gives omitempty and omitzero the meanings that they have in encoding/json.
func omitter(field structfields.Field) func(unsafe.Pointer) bool {
	t := field.Go.Type
	if _, ok := structfields.OptionalElem(t); ok {
		layout := optionalLayout(t)
		return func(p unsafe.Pointer) bool {
			present, _ := layout.state(p)
			return !*present
		}
	}
	if !field.OmitEmpty && !field.OmitZero {
		return nil
	}
	isZero := zeroTest(t)
	return func(p unsafe.Pointer) bool {
		value := valueAt(t, p)
		return field.OmitEmpty && isEmpty(value) || field.OmitZero && isZero(value)
	}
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

type fieldDecoder struct {
	place
	decode DecodeFunc
}

func (b decoderBuilder) object(t reflect.Type) (DecodeFunc, error) {
	members, err := membersOf(t)
	if err != nil {
		return nil, err
	}
	var names []string
	var fields []fieldDecoder
	var parts []member
	for _, m := range members {
		field := fieldDecoder{place: m.place}
		switch {
		case m.part != nil:
			parts = append(parts, m)
			continue
		case m.Quoted:
			field.decode, err = b.quoted(m.Go.Type)
		default:
			field.decode, err = b.build(m.Go.Type)
		}
		if err != nil {
			return nil, inField(m, t, err)
		}
		names, fields = append(names, m.Name), append(fields, field)
	}
	if len(parts) > 0 {
		return b.objectWithParts(t, names, fields, parts)
	}
	known := wire.NewFields(names...)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		for i := range d.Object(known) {
			fields[i].decode(d, fields[i].make(p))
		}
	}, nil
}
