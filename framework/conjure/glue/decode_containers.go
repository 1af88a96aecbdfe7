package glue

import (
	"iter"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
)

// Object reads an object, as [wire.Decoder.Object] does.
func (d *Decoder) Object(fields *wire.Fields) iter.Seq2[int, string] { return d.wire.Object(fields) }

// DecodeOptional reads null as nil.
func DecodeOptional[T any](d *Decoder, decode func(*Decoder) T) *T {
	if d.wire.Null() {
		return nil
	}
	return new(decode(d))
}

// DecodeList reads a list. Null is an empty one.
func DecodeList[T any](d *Decoder, decode func(*Decoder) T) []T {
	items := wire.List(d.wire, func(*wire.Decoder) T { return decode(d) })
	if items == nil {
		return []T{}
	}
	return items
}

// DecodeSet reads a list in which no two items have the same canonical form.
func DecodeSet[T any](d *Decoder, encode func(*Encoder, T), decode func(*Decoder) T) []T {
	seen := newValueSet(encode)
	return DecodeList(d, func(d *Decoder) T {
		item := decode(d)
		if !d.wire.Failed() && !seen.add(item) {
			d.wire.Fail("equals an earlier item of the set")
		}
		return item
	})
}

// DecodeMap reads a map in which no two keys have the same canonical form. Null is
// an empty one.
func DecodeMap[K comparable, V any](d *Decoder, encodeKey func(*Encoder, K), decodeKey func(*Decoder) K, decode func(*Decoder) V) map[K]V {
	entries := map[K]V{}
	if d.wire.Null() {
		return entries
	}
	var seen *valueSet[K] // A string has one encoding, and Members rejects a repeated one.
	if _, isString := any(entries).(map[string]V); !isString {
		seen = newValueSet(encodeKey)
	}
	for text := range d.wire.Members() {
		d.key = text
		d.atKey = true
		key := decodeKey(d)
		d.atKey = false
		// Go also holds 0 and -0 equal, and would drop one of the two.
		_, taken := entries[key]
		if taken || seen != nil && !seen.add(key) {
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
		kept map[string][]byte
	)
	for key := range d.wire.Members() {
		switch {
		case key == unionTag:
			tag = d.wire.Text()
			hasTag = true
		case !hasRead && (hasTag && key == tag || !hasTag && !d.isTolerant):
			decodeVariant(key)
			variant = key
			hasRead = true
		case !d.isTolerant:
			d.wire.Fail(strayMember)
		case !hasTag:
			if kept == nil {
				kept = map[string][]byte{}
			}
			kept[key] = d.wire.Raw()
		}
	}
	switch raw, wasKept := kept[tag]; {
	case !hasTag:
		d.wire.FailAt(unionTag, "is required")
	case wasKept:
		wire.Reread(d.wire, raw, func(*wire.Decoder) (_ struct{}) { decodeVariant(tag); return })
	case !hasRead:
		d.wire.FailAt(tag, "is required, as the variant that the union's type names")
	case variant != tag:
		d.wire.FailAt(variant, strayMember)
	}
}

const strayMember = "is not the variant that the union's type names"

// UnknownVariant reads the value of a variant that the IR lacks.
func (d *Decoder) UnknownVariant(name string) *conjure.UnknownVariant {
	return &conjure.UnknownVariant{Type: name, Value: d.OptionalAny()}
}
