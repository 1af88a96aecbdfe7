package glue

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
)

// maxDepth keeps a value that holds itself from overflowing the stack.
const maxDepth = 1000

var (
	errTooDeep  = fmt.Errorf("holds itself, or nests more than %d levels deep", maxDepth)
	errSameKeys = errors.New("has two keys that are the same on the wire")
)

func (e *Encoder) enter() {
	e.depth++
	if e.depth > maxDepth {
		e.fail(errTooDeep)
	}
}

// Object is an object that is being written.
type Object struct {
	e            *Encoder
	start, count int
	outerField   string
}

// Object starts an object.
func (e *Encoder) Object() Object {
	o := Object{e: e, start: len(e.dst), outerField: e.field}
	e.enter()
	if e.form == formCBOR {
		e.dst = wire.AppendCBORMap(e.dst, 0)
	}
	return o
}

// Key writes a key, and returns the encoder for its value.
func (o *Object) Key(name string) *Encoder {
	e := o.e
	o.count++
	e.field = name
	if e.form == formCBOR {
		e.dst = wire.AppendCBORText(e.dst, name)
	} else {
		e.dst = append(wire.AppendJSONText(append(e.dst, ','), name), ':')
	}
	return e
}

// Close ends the object.
func (o *Object) Close() {
	e := o.e
	e.depth--
	e.field = o.outerField
	if e.form == formCBOR {
		e.dst = wire.SetCBORLength(e.dst, o.start, o.count)
	} else {
		e.dst = wire.CloseJSONObject(e.dst, o.start)
		e.shorten(o.start)
	}
}

// EncodeOptional writes a value, or null for nil.
func EncodeOptional[T any](e *Encoder, value *T, encode func(*Encoder, T)) {
	if value == nil || e.err != nil {
		e.null()
		return
	}
	encode(e, *value)
}

// EncodeList writes a list. Nil is an empty one.
func EncodeList[T any](e *Encoder, items []T, encode func(*Encoder, T)) {
	start := len(e.dst)
	e.enter()
	if e.form == formCBOR {
		e.dst = wire.AppendCBORArray(e.dst, len(items))
	}
	for i := 0; i < len(items) && e.err == nil; i++ {
		if e.form != formCBOR {
			e.dst = append(e.dst, ',')
		}
		encode(e, items[i])
		e.shorten(start)
	}
	e.depth--
	if e.form != formCBOR {
		e.dst = wire.CloseJSONArray(e.dst, start)
	}
}

// EncodeSet writes a set in its order, with only the first of items that are equal.
func EncodeSet[T any](e *Encoder, items []T, encode func(*Encoder, T)) {
	if e.form != formCanonical {
		EncodeList(e, Distinct(items, encode), encode)
		return
	}
	encodeCanonicalSet(e, items, encode)
}

// Distinct returns items with only the first of those that are equal.
func Distinct[T any](items []T, encode func(*Encoder, T)) []T {
	if len(items) < 2 {
		return items
	}
	distinct := make([]T, 0, len(items))
	seen := newValueSet(encode)
	for _, item := range items {
		if seen.add(item) {
			distinct = append(distinct, item)
		}
	}
	return distinct
}

// EncodeMap writes a map with its keys sorted, leaving out absent values.
func EncodeMap[K comparable, V any](e *Encoder, entries map[K]V, encodeKey func(*Encoder, K), encode func(*Encoder, V)) {
	type member struct {
		key   string
		value V
	}
	members := make([]member, 0, len(entries))
	keys := Encoder{form: formPlain}
	for key, value := range entries {
		keys.dst = keys.dst[:0]
		encodeKey(&keys, key)
		members = append(members, member{string(keys.dst), value})
	}
	if keys.err != nil {
		e.fail(fmt.Errorf("has a key that %w", keys.err))
	}
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.key, b.key) })
	for i := 1; i < len(members); i++ {
		if members[i].key == members[i-1].key {
			e.fail(errSameKeys)
		}
	}
	o := e.Object()
	for i := 0; i < len(members) && e.err == nil; i++ {
		start := len(e.dst)
		valueStart := len(o.Key(members[i].key).dst)
		encode(e, members[i].value)
		if e.isNullFrom(valueStart) {
			e.dst = e.dst[:start]
			o.count--
		}
		e.shorten(o.start)
	}
	o.Close()
}

const unionTag = "type"

// Union is a union that is being written.
type Union struct {
	object   Object
	variants int
}

// Union starts a union.
func (e *Encoder) Union() Union { return Union{object: e.Object()} }

// EncodeVariant writes a variant if it is set.
func EncodeVariant[T any](u *Union, name string, value *T, encode func(*Encoder, T)) {
	if value == nil {
		return
	}
	u.variants++
	if u.variants == 1 {
		u.object.Key(unionTag).Text(name)
		EncodeOptional(u.object.Key(name), value, encode)
	}
}

// Close ends a union, of whose variants exactly one must have been set.
func (u *Union) Close(unknown *conjure.UnknownVariant) {
	e := u.object.e
	if unknown != nil {
		EncodeVariant(u, unknown.Type, &unknown.Value, (*Encoder).OptionalAny)
		if unknown.Type == unionTag {
			e.fail(errors.New("cannot be the name of a variant"))
		}
	}
	u.object.Close()
	if u.variants != 1 {
		e.fail(fmt.Errorf("is a union with %d variants set: set exactly one", u.variants))
	}
}
