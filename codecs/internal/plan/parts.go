package plan

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/structfields"
)

// member is a field of a struct, or a part that stands for several.
type member struct {
	structfields.Field
	place
	part *part
}

// part is a generated type that a hand-written struct embeds. Its fields lie
// beside the struct's own on the wire, but its own code writes and reads them:
// its Go fields do not say which are required, or how a UUID goes out.
type part struct {
	encode [2]EncodeFunc // by format
	decode DecodeFunc
	// shown holds its fields, and is false for one that the outer struct hides.
	shown map[string]bool
}

func membersOf(t reflect.Type) ([]member, error) {
	fields, err := structfields.Of(t)
	if err != nil {
		return nil, err
	}
	if len(fields) == 0 && hasHiddenState(t) {
		return nil, fmt.Errorf("%v has no exported fields, so its value would be lost; export them, or give it MarshalJSON and UnmarshalJSON methods", t)
	}
	var members []member
	for _, field := range fields {
		index, partType := generatedOnTheWay(t, field.Go.Index)
		if partType == nil {
			members = append(members, member{Field: field, place: placeOf(t, field.Go.Index, false)})
			continue
		}
		// The fields of one part follow each other.
		if len(members) == 0 || !slices.Equal(members[len(members)-1].Go.Index, index) {
			m := member{place: placeOf(t, index, true)}
			m.Name, m.Go.Name, m.Go.Index = partType.Name(), partType.Name(), index
			if m.part, err = newPart(partType); err != nil {
				return nil, err
			}
			members = append(members, m)
		}
		members[len(members)-1].part.shown[field.Name] = true
	}
	return members, nil
}

func hasHiddenState(t reflect.Type) bool {
	for field := range t.Fields() {
		if !field.IsExported() && !field.Anonymous && field.Type.Size() > 0 && field.Tag.Get("json") != "-" {
			return true
		}
	}
	return false
}

// generatedOnTheWay returns the first generated type that index leads through.
func generatedOnTheWay(t reflect.Type, index []int) ([]int, reflect.Type) {
	for n, i := range index[:len(index)-1] {
		if t = structfields.Indirect(t.Field(i).Type); generatedCodec(t) != nil {
			return index[:n+1], t
		}
	}
	return nil, nil
}

func newPart(t reflect.Type) (*part, error) {
	fields, err := structfields.Of(t)
	codec := generatedCodec(t)
	encode := [...]EncodeFunc{wire.CBOR: codec.Encoder(wire.CBOR), wire.JSON: codec.Encoder(wire.JSON)}
	p := &part{encode, codec.Decode, make(map[string]bool, len(fields))}
	for _, field := range fields {
		p.shown[field.Name] = false
	}
	return p, err
}

// splice appends the members of the part at p, and counts them.
func (p *part) splice(s *syntax, dst []byte, value unsafe.Pointer) (_ []byte, count int, err error) {
	object, err := p.encode[s.format](make([]byte, 0, 256), value, 0)
	if err != nil {
		return dst, 0, err
	}
	err = reread(s.format, object, func(d *wire.Decoder) {
		for key := range d.Members() {
			if shown, known := p.shown[key]; shown || !known {
				dst, count = append(s.key(dst, key), d.Raw()...), count+1
			}
		}
	})
	return dst, count, err
}

// objectWithParts sorts an object's members into one object for each part. The
// first part also gets the keys that nobody knows, to ignore or refuse.
func (b decoderBuilder) objectWithParts(t reflect.Type, names []string, fields []fieldDecoder, parts []member) (DecodeFunc, error) {
	fieldOf, partOf := map[string]*fieldDecoder{}, map[string]int{}
	for i, name := range names {
		fieldOf[name] = &fields[i]
	}
	for i, m := range parts {
		for name, shown := range m.part.shown {
			if partOf[name] = i; !shown {
				return nil, fmt.Errorf("%v hides the field %q of the generated type %s, which has to read it; rename the outer field", t, name, m.Name)
			}
		}
	}
	s := b.syntax
	return func(d *wire.Decoder, p unsafe.Pointer) {
		objects, counts := make([][]byte, len(parts)), make([]int, len(parts))
		for i := range objects {
			objects[i] = s.openObject(nil)
		}
		for key := range d.Members() {
			if field, ok := fieldOf[key]; ok {
				field.decode(d, field.make(p))
				continue
			}
			i := partOf[key]
			objects[i] = append(s.key(objects[i], key), d.Raw()...)
			counts[i]++
		}
		for i, m := range parts {
			if counts[i] > 0 || len(m.hops) == 0 {
				rereadInto(d, s.closeObject(objects[i], 0, counts[i]), m.part.decode, m.make(p))
			}
		}
	}, nil
}

func rereadInto(d *wire.Decoder, raw []byte, decode DecodeFunc, p unsafe.Pointer) {
	wire.Reread(d, raw, func(d *wire.Decoder) struct{} {
		decode(d, p)
		return struct{}{}
	})
}
