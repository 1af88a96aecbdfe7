package plan

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// fieldDecoder reads one field of a struct.
type fieldDecoder struct {
	place
	decode DecodeFunc
	// ifAbsent, unless nil, is for where an object lacks its key. It
	// takes the struct.
	ifAbsent DecodeFunc
}

// fieldDecoder returns that of a member whose value decode reads.
func (b decoderBuilder) fieldDecoder(m member, decode DecodeFunc) (field fieldDecoder, err error) {
	field = fieldDecoder{place: m.place, decode: decode}
	switch {
	case b.appliesTags && m.Required, m.HoldsUnion() && (!b.appliesTags || m.Default == ""):
		field.decode = refusingNull(decode)
		field.ifAbsent = func(d *wire.Decoder, _ unsafe.Pointer) { d.FailAt(m.Name, "is required") }
	case b.appliesTags:
		field.ifAbsent, err = defaultsOf(m.Field, nil)
	}
	return field, err
}

func refusingNull(decode DecodeFunc) DecodeFunc {
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if d.Null() {
			d.Fail("is required, and must not be null")
			return
		}
		decode(d, p)
	}
}

// defaultsOf returns what gives a field its default, or nil. A struct that is held by
// value is there even if its key is not, so it gets those of its own fields. Outer has
// the structs on the way.
func defaultsOf(field shape.Field, outer []*shape.Shape) (DecodeFunc, error) {
	var steps []DecodeFunc
	switch {
	case field.Default != "":
		set, err := defaultSetter(field.GoField)
		if err != nil {
			return nil, err
		}
		steps = append(steps, set)
	case field.Shape.IsObject() && !slices.Contains(outer, field.Shape):
		for _, inner := range field.Shape.Fields {
			set, err := defaultsOf(inner, append(outer, field.Shape))
			if err != nil {
				return nil, err
			}
			if set != nil {
				steps = append(steps, set)
			}
		}
	}
	if len(steps) == 0 {
		return nil, nil
	}
	at := placeOf(field.Path)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		for _, set := range steps {
			set(d, at.make(d, p))
		}
	}, nil
}

// defaultSetter reads the default anew each time, unless it is a number, a boolean or
// text: no two values may share what a handler could change.
func defaultSetter(field *shape.GoField) (DecodeFunc, error) {
	t := field.Shape
	decode, err := Decoder(wire.JSON, t.Type)
	if err != nil {
		return nil, err
	}
	text := field.DefaultJSON()
	read := func(p unsafe.Pointer, options wire.Options) error {
		return wire.Decode(wire.JSON, text, options, func(d *wire.Decoder) { decode(d, p) })
	}
	value := reflect.New(t.Type)
	var size int64
	if err := read(value.UnsafePointer(), wire.Options{DecodedBytes: &size, MaxDecodedBytes: 1 << 30}); err != nil {
		return nil, fmt.Errorf("its default %q cannot be read: %w", field.Default, err)
	}
	switch t.Kind {
	case shape.Bool, shape.Int, shape.Uint, shape.Float, shape.String:
		return func(_ *wire.Decoder, p unsafe.Pointer) { valueAt(t.Type, p).Set(value.Elem()) }, nil
	}
	return func(d *wire.Decoder, p unsafe.Pointer) {
		if !d.Reserve(size) {
			return
		}
		if err := read(p, wire.Options{}); err != nil {
			d.FailWith(err)
		}
	}, nil
}

// seenFields notes which fields an object had.
type seenFields struct {
	few  uint64
	many map[int]bool
}

func (s *seenFields) add(i int) {
	if i < 64 {
		s.few |= 1 << i
		return
	}
	if s.many == nil {
		s.many = make(map[int]bool)
	}
	s.many[i] = true
}

// finish applies the tags of the other fields, to the struct at p.
func (s *seenFields) finish(d *wire.Decoder, p unsafe.Pointer, fields []fieldDecoder) {
	for i := 0; i < len(fields) && !d.Failed(); i++ {
		if fields[i].ifAbsent != nil && s.few>>i&1 == 0 && !s.many[i] {
			fields[i].ifAbsent(d, p)
		}
	}
}

func hasAbsentRule(field fieldDecoder) bool { return field.ifAbsent != nil }
