package plan

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// member is a field of a struct, or a part that holds several.
type member struct {
	shape.Field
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

func membersOf(t *shape.Shape) ([]member, error) {
	if t.Err != nil {
		return nil, t.Err
	}
	var members []member
	for _, field := range t.Fields {
		path := field.GeneratedPart()
		if path == nil {
			members = append(members, member{Field: field, place: placeOf(field.Path)})
			continue
		}
		// The fields of one part follow each other.
		if len(members) == 0 || !slices.Equal(members[len(members)-1].Path, path) {
			m, err := newPartMember(path)
			if err != nil {
				return nil, err
			}
			members = append(members, m)
		}
		members[len(members)-1].part.shown[field.Name] = true
	}
	return members, nil
}

// newPartMember returns the member for the embedded generated type that path ends with.
func newPartMember(path []*shape.GoField) (member, error) {
	embedded := path[len(path)-1]
	t := embedded.Shape.Indirect()
	codec := generatedCodec(t)
	m := member{
		Field: shape.Field{Name: t.Type.Name(), GoField: embedded, Path: path},
		place: placeOf(path).through(embedded.Shape),
		part: &part{
			encode: [...]EncodeFunc{wire.CBOR: codec.Encoder(wire.CBOR), wire.JSON: codec.Encoder(wire.JSON)},
			decode: codec.Decode,
			shown:  make(map[string]bool, len(t.Fields)),
		},
	}
	for _, field := range t.Fields {
		m.part.shown[field.Name] = false
	}
	return m, t.Err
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
				dst = append(s.key(dst, key), d.Raw()...)
				count++
			}
		}
	})
	return dst, count, err
}

// objectWithParts sorts an object's members into one object for each part. The
// first part also gets the keys that nobody knows, to ignore or refuse.
func (b decoderBuilder) objectWithParts(t *shape.Shape, names []string, fields []fieldDecoder, parts []member) (DecodeFunc, error) {
	fieldOf := map[string]int{}
	for i, name := range names {
		fieldOf[name] = i
	}
	partOf := map[string]int{}
	for i, m := range parts {
		for name, shown := range m.part.shown {
			partOf[name] = i
			if !shown {
				return nil, fmt.Errorf("%v hides the field %q of the generated type %s, which has to read it; rename the outer field", t, name, m.Name)
			}
		}
	}
	s := b.syntax
	return func(d *wire.Decoder, p unsafe.Pointer) {
		objects := make([][]byte, len(parts))
		counts := make([]int, len(parts))
		for i := range objects {
			objects[i] = s.openObject(nil)
		}
		var seen seenFields
		for key := range d.Members() {
			if i, ok := fieldOf[key]; ok {
				fields[i].decode(d, fields[i].make(d, p))
				seen.add(i)
				continue
			}
			i := partOf[key]
			objects[i] = append(s.key(objects[i], key), d.Raw()...)
			counts[i]++
		}
		seen.finish(d, p, fields)
		for i, m := range parts {
			if counts[i] > 0 || len(m.hops) == 0 {
				rereadInto(d, s.closeObject(objects[i], 0, counts[i]), m.part.decode, m.make(d, p))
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
