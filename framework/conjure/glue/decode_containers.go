package glue

import (
	"iter"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/internal/heapsize"
)

// Object reads an object, as [wire.Decoder.Object] does.
func (d *Decoder) Object(fields *wire.Fields) iter.Seq2[int, string] { return d.wire.Object(fields) }

// DecodeOptional reads null as nil.
func DecodeOptional[T any](d *Decoder, decode func(*Decoder) T) *T {
	if d.wire.Null() {
		return nil
	}
	d.wire.Reserve(heapsize.Of(reflect.TypeFor[T]()) + emptyMapsIn[T](d))
	return new(decode(d))
}

// DecodeList reads a list. Null is an empty one.
func DecodeList[T any](d *Decoder, decode func(*Decoder) T) []T {
	emptyMaps := emptyMapsIn[T](d)
	items := wire.List(d.wire, func(*wire.Decoder) T {
		d.wire.Reserve(emptyMaps)
		return decode(d)
	})
	if items == nil {
		return []T{}
	}
	return items
}

// DecodeSet reads a list in which no two items have the same canonical form.
func DecodeSet[T any](d *Decoder, encode func(*Encoder, T), decode func(*Decoder) T) []T {
	seen := newValueSet(encode)
	defer seen.release(d)
	return DecodeList(d, func(d *Decoder) T {
		item := decode(d)
		if !d.wire.Failed() && !seen.addDecoded(d, item) {
			d.wire.Fail("equals an earlier item of the set")
		}
		return item
	})
}

// DecodeMap reads a map in which no two keys have the same canonical form. Null is
// an empty one.
func DecodeMap[K comparable, V any](d *Decoder, encodeKey func(*Encoder, K), decodeKey func(*Decoder) K, decode func(*Decoder) V) map[K]V {
	d.wire.Reserve(heapsize.EmptyMap)
	entries := map[K]V{}
	if d.wire.Null() {
		return entries
	}
	var seen *valueSet[K] // A string has one encoding, and Members rejects a repeated one.
	if _, isString := any(entries).(map[string]V); !isString {
		seen = newValueSet(encodeKey)
		defer seen.release(d)
	}
	size := heapsize.MapOf(reflect.TypeFor[map[K]V]())
	emptyMaps := emptyMapsIn[V](d)
	for text := range d.wire.Members() {
		d.wire.Reserve(size.Entry(len(entries)) + emptyMaps)
		d.key = text
		d.atKey = true
		key := decodeKey(d)
		d.atKey = false
		// Go also holds 0 and -0 equal, and would drop one of the two.
		_, taken := entries[key]
		if taken || seen != nil && !seen.addDecoded(d, key) {
			d.wire.Fail("is a key that equals an earlier one")
		}
		entries[key] = decode(d)
	}
	return entries
}

// Union reads a union, and has decodeVariant read the value of the named variant.
func (d *Decoder) Union(decodeVariant func(name string)) {
	var (
		tag, variant    string
		hasTag, hasRead bool
		// A server knows that the one other key is the variant. A client, which
		// passes over unknown keys, has to keep those that come before the tag.
		kept []keptMember
	)
	for key := range d.wire.Members() {
		switch {
		case key == unionTag:
			tag = d.wire.Text()
			hasTag = true
		case !hasRead && (hasTag && key == tag || !hasTag && !d.isTolerant):
			d.wire.Reserve(d.memory.variants[key])
			decodeVariant(key)
			variant = key
			hasRead = true
		case !d.isTolerant:
			d.wire.Fail(strayMember)
		case !hasTag:
			d.wire.Reserve(keptMemberBytes)
			kept = append(kept, keptMember{key: key, raw: d.wire.Raw()})
		}
	}
	i := slices.IndexFunc(kept, func(member keptMember) bool { return member.key == tag })
	var raw []byte
	if i >= 0 {
		raw = kept[i].raw
	}
	d.wire.Reserve(-keptMemberBytes * int64(len(kept)))
	switch {
	case !hasTag:
		d.wire.FailAt(unionTag, "is required")
	case raw != nil:
		d.wire.Reserve(d.memory.variants[tag])
		wire.Reread(d.wire, raw, func(*wire.Decoder) (_ struct{}) { decodeVariant(tag); return })
	case !hasRead:
		d.wire.FailAt(tag, "is required, as the variant that the union's type names")
	case variant != tag:
		d.wire.FailAt(variant, strayMember)
	}
}

// keptMember is a member of a union that came before the tag.
type keptMember struct {
	key string
	raw []byte
}

// keptMemberBytes is twice the size of one, for a slice is copied as it grows.
const keptMemberBytes = 80

const strayMember = "is not the variant that the union's type names"

// UnknownVariant reads the value of a variant that the IR lacks.
func (d *Decoder) UnknownVariant(name string) *conjure.UnknownVariant {
	d.wire.Reserve(heapsize.Of(reflect.TypeFor[conjure.UnknownVariant]()))
	return &conjure.UnknownVariant{Type: name, Value: d.OptionalAny()}
}
