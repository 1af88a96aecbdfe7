package shape

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/codecs/wire"
)

// isOneOf goes by name, because package codecs imports this one.
func isOneOf(f *GoField) bool {
	t := f.Shape.Indirect().Type
	return f.Embedded && t.PkgPath() == "github.com/cratewire/cratewire/codecs" && t.Name() == "OneOf"
}

// findUnion sets KindKey for a struct that embeds codecs.OneOf, and leaves only the
// variants in its Fields. It needs the fields of every other shape.
func (s *Shape) findUnion() error {
	i := slices.IndexFunc(s.GoFields, isOneOf)
	if i < 0 {
		return s.checkEmbedsNoUnion(nil)
	}
	key := cmp.Or(s.GoFields[i].json.Name, "kind")
	variants := slices.DeleteFunc(slices.Clone(s.Fields), func(f Field) bool { return isOneOf(f.GoField) })
	if len(variants) == 0 {
		return fmt.Errorf("the union %v has no variant; add a field that points to a struct for each", s)
	}
	if s.CBORLayout != nil {
		return fmt.Errorf("the union %v has cbor tags; remove them", s)
	}
	for _, variant := range variants {
		if fix := checkVariant(variant, key); fix != "" {
			return fmt.Errorf("field %s of the union %v %s", variant.GoField.Name, s, fix)
		}
	}
	s.KindKey = key
	s.Fields = variants
	return nil
}

// checkVariant says what is wrong with a variant and how to fix that, or returns "".
func checkVariant(variant Field, key string) string {
	t := variant.Shape.Indirect()
	switch {
	case variant.Shape.Kind != Pointer || t.Kind != Struct || len(variant.Path) > 1 || !variant.Exported:
		return "is no pointer to a struct; make it one, or move it into each variant"
	case slices.ContainsFunc(t.GoFields, isOneOf):
		return "is a union itself; put that in a field of a struct"
	case t.Codec != nil:
		return "is a generated type; embed that in a struct"
	case t.CBORLayout != nil || t.Encoding(wire.CBOR) != Plain || t.Decoding(wire.CBOR) != Plain:
		return "has a form of its own, with no room for the kind; put it in a field of a struct"
	case slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Name == key }):
		return fmt.Sprintf("has a field named %q, as the union's key is; rename one", key)
	}
	return ""
}

func (s *Shape) checkEmbedsNoUnion(outer []*Shape) error {
	for _, f := range s.GoFields {
		inner := f.Shape.Indirect()
		switch {
		case !f.embedsStruct() || f.json.Name != "" || slices.Contains(outer, inner):
		case slices.ContainsFunc(inner.GoFields, isOneOf):
			return fmt.Errorf("%v embeds the union %v; give that field a name", s, inner)
		default:
			if err := inner.checkEmbedsNoUnion(append(outer, s)); err != nil {
				return err
			}
		}
	}
	return nil
}

// IsUnion reports whether s is a struct that embeds codecs.OneOf.
func (s *Shape) IsUnion() bool { return s.KindKey != "" }

// HoldsUnion reports whether an object without the field would leave a union with no
// variant, in the field or in a struct or an array that it holds by value. Such a field is required.
func (f Field) HoldsUnion() bool {
	held := f.Shape
	for held.Kind == Array && held.Decoding(wire.JSON) == Plain {
		held = held.Elem
	}
	if f.OmitZero || f.BehindPointer() || !held.IsObject() {
		return false
	}
	return held.IsUnion() || slices.ContainsFunc(held.Fields, Field.HoldsUnion)
}
