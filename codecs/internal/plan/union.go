package plan

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/codecs/internal/seal"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

func (b encoderBuilder) union(t *shape.Shape) (EncodeFunc, error) {
	s := b.syntax
	variants := make([]EncodeFunc, len(t.Fields))
	for i, variant := range t.Fields {
		kind := fieldEncoder{name: t.KindKey, key: string(b.key(nil, t.KindKey))}
		kind.encode = func(dst []byte, _ unsafe.Pointer, _ int) ([]byte, error) { return s.text(dst, variant.Name), nil }
		var err error
		variants[i], err = b.object(variant.Shape.Elem, kind)
		if err != nil {
			return nil, err
		}
	}
	return func(dst []byte, p unsafe.Pointer, depth int) ([]byte, error) {
		chosen := -1
		var value unsafe.Pointer
		for i := range t.Fields {
			pointer := *(*unsafe.Pointer)(unsafe.Add(p, t.Fields[i].Offset))
			if pointer == nil {
				continue
			}
			if value != nil {
				return dst, fmt.Errorf("the union %v has both %s and %s; set one", t, t.Fields[chosen].GoField.Name, t.Fields[i].GoField.Name)
			}
			chosen, value = i, pointer
		}
		if value == nil {
			return dst, fmt.Errorf("the union %v has no variant; set one", t)
		}
		return variants[chosen](dst, value, depth)
	}, nil
}

func (b decoderBuilder) union(t *shape.Shape) (DecodeFunc, error) {
	kinds := make([]string, len(t.Fields))
	variants := make([]DecodeFunc, len(t.Fields))
	for i, variant := range t.Fields {
		kinds[i] = variant.Name
		decode, err := b.object(variant.Shape.Elem, t.KindKey)
		if err != nil {
			return nil, err
		}
		variants[i] = func(d *wire.Decoder, p unsafe.Pointer) {
			decode(d, pointee(d, unsafe.Add(p, variant.Offset), variant.Shape.Elem.Type))
		}
	}
	oneOfKinds := "one of " + strings.Join(kinds, ", ")
	zero := reflect.Zero(t.Type)
	return func(d *wire.Decoder, p unsafe.Pointer) {
		chosen := -1
		hasKind := d.Internal(seal.Key{}).PeekMember(t.KindKey, func(d *wire.Decoder) {
			if d.Peek() == wire.KindText {
				chosen = slices.Index(kinds, d.Text())
			}
		})
		if chosen >= 0 {
			valueAt(t.Type, p).Set(zero)
			variants[chosen](d, p)
			return
		}
		d.Skip() // Bad syntax may be what hid the kind.
		if hasKind {
			d.FailAt(t.KindKey, "must be "+oneOfKinds)
		} else {
			d.FailAt(t.KindKey, "is required, and must be "+oneOfKinds)
		}
	}, nil
}
