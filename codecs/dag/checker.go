package dag

import (
	"cmp"
	"sync"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/codecs/internal/seal"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// checker checks what a Go type asks of input beyond what the CBOR codec does: that
// required fields are there, and that links are links. The zero checker asks nothing.
type checker struct {
	isLink bool
	// pointee is set where null will also do.
	pointee *checker
	// element is that of a list or a map.
	element *checker
	fields  *wire.Fields
	members []*checker // by field
	// variants are those of a union, by the value of its kindKey.
	variants map[string]*checker
	kindKey  string
}

var checkers sync.Map // by *shape.Shape, of which a program has a fixed number

func checkerOf(t *shape.Shape) *checker {
	found, ok := checkers.Load(t)
	if !ok {
		found, _ = checkers.LoadOrStore(t, checkerBuilder{}.build(t))
	}
	return found.(*checker)
}

// checkerBuilder holds the checkers that have been started, for types that contain themselves.
type checkerBuilder map[*shape.Shape]*checker

func (b checkerBuilder) build(t *shape.Shape) *checker {
	if started, ok := b[t]; ok {
		return started
	}
	c := &checker{isLink: t == shape.For[cid.Cid]()}
	b[t] = c
	if t.Decoding(wire.CBOR) != shape.Plain {
		return c
	}
	switch t.Kind {
	case shape.Pointer, shape.Optional:
		c.pointee = b.build(t.Elem)
	case shape.Slice, shape.Array, shape.Map:
		c.element = b.build(t.Elem)
	case shape.Struct:
		if t.IsUnion() {
			b.addVariants(c, t)
		} else {
			b.addFields(c, t)
		}
	}
	return c
}

func (b checkerBuilder) addFields(c *checker, t *shape.Shape) {
	var names, required []string
	for _, field := range t.Fields {
		names = append(names, field.Name)
		c.members = append(c.members, b.build(field.Shape))
		if isRequired(field) {
			required = append(required, field.Name)
		}
	}
	c.fields = wire.NewFields(names...).Require(required...)
}

func (b checkerBuilder) addVariants(c *checker, t *shape.Shape) {
	c.kindKey = t.KindKey
	c.variants = make(map[string]*checker)
	for _, variant := range t.Fields {
		c.variants[variant.Name] = b.build(variant.Shape.Elem)
	}
}

func isRequired(field shape.Field) bool {
	if field.GeneratedPart() != nil { // That type's own code checks its fields.
		return false
	}
	return !field.Shape.Nullable() && !field.BehindPointer() && !field.OmitEmpty && !field.OmitZero
}

// check reads a value in plain form. It passes over one of the wrong kind, which
// the CBOR codec will refuse.
func (c *checker) check(d *wire.Decoder) {
	switch kind := d.Peek(); {
	case c.isLink:
		checkLink(d)
	case c.pointee != nil && kind != wire.KindNull:
		c.pointee.check(d)
	case c.variants != nil && kind == wire.KindObject:
		c.variantAt(d).check(d)
	case c.fields != nil && kind == wire.KindObject:
		for i := range d.Object(c.fields) {
			c.members[i].check(d)
		}
	case c.element != nil && kind == wire.KindObject:
		for range d.Members() {
			c.element.check(d)
		}
	case c.element != nil && kind == wire.KindList:
		for range d.Items() {
			c.element.check(d)
		}
	default:
		d.Skip()
	}
}

// variantAt returns a checker that passes everything for a kind that the codec will refuse.
func (c *checker) variantAt(d *wire.Decoder) *checker {
	var variant *checker
	d.Internal(seal.Key{}).PeekMember(c.kindKey, func(d *wire.Decoder) {
		if d.Peek() == wire.KindText {
			variant = c.variants[d.Text()]
		}
	})
	return cmp.Or(variant, &checker{})
}

func checkLink(d *wire.Decoder) {
	if d.Peek() != wire.KindObject {
		d.Expected("a link")
		return
	}
	keys := 0
	isLink := false
	for key := range d.Members() {
		keys++
		if key == linkKey && d.Peek() == wire.KindText {
			_, isLink = parseLink(d.Text())
		}
	}
	if keys != 1 || !isLink {
		d.Fail("must be a link, not an object")
	}
}
