package snapshot

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"
)

// compareRules compares what a schema asks of a value, beyond its type.
func (v *values) compareRules(path string, was, is *jsonschema.Schema) {
	before, after := rulesOf(was), rulesOf(is)
	v.compareEnums(path, before.enum, after.enum)
	if isNumber := slices.Contains(numberFormats, was.Format) || slices.Contains(numberFormats, is.Format); isNumber {
		v.compareWidths(path, was.Format, is.Format)
	}
	// A looser rule on a response breaks no client, which has a type for the value and need not check it.
	tighter := func(format string, args ...any) { v.narrowed(path, format, args...) }
	looser := func(format string, args ...any) { v.changed(false, path, format, args...) }
	for i, name := range boundNames {
		switch old, current := before.bounds[i], after.bounds[i]; {
		case old == current:
		case old.isLooserThan(current, i%2 == 0):
			tighter("has a tighter %s: %s, was %s", name, current, old)
		default:
			looser("has a looser %s: %s, was %s", name, current, old)
		}
	}
	for _, rule := range missingFrom(before.others, after.others) {
		tighter("has the new rule %s", rule)
	}
	for _, rule := range missingFrom(after.others, before.others) {
		looser("lost the rule %s", rule)
	}
	if before.exemptsZero && !after.exemptsZero && !after.isEmpty() {
		tighter("must now pass its rules also when it is empty or zero")
	}
}

func (v *values) compareEnums(path string, was, is []string) {
	switch {
	case was == nil && is != nil:
		v.narrowed(path, "must now be one of %s", joined(is))
	case was != nil && is == nil:
		v.widened(path, "is no longer limited to %s", joined(was))
	default:
		for _, value := range missingFrom(is, was) {
			v.narrowed(path, "lost the value %s", value)
		}
		for _, value := range missingFrom(was, is) {
			v.widened(path, "gained the value %s", value)
		}
	}
}

// numberFormats go from narrow to wide. An unsigned integer under 64 bits has none.
var numberFormats = []string{"int32", "int64", "uint64", "float", "double"}

// compareWidths is for a client whose own type is too narrow. Bounds say what a request may hold.
func (v *values) compareWidths(path, was, is string) {
	isWider := slices.Index(numberFormats, is) > slices.Index(numberFormats, was) || was == "uint64" && is != ""
	switch {
	case was == is:
	case v.direction == response:
		v.changed(isWider, path, "changed from %s to %s", cmp.Or(was, "a smaller integer"), cmp.Or(is, "a smaller integer"))
	case is == "float" || was == "uint64" && is == "int64":
		v.narrowed(path, "changed from %s to %s", was, is)
	}
}

// compareDefaults breaks a client that leaves the value out, and counts on what it then is.
func (v *values) compareDefaults(path string, was, is json.RawMessage) {
	before, after := canonical(was), canonical(is)
	if v.direction == request && before != after {
		v.changed(was != nil, path, "has the default %s, was %s", after, before)
	}
}

func canonical(value json.RawMessage) string {
	if value == nil {
		return "none"
	}
	return jsonOf(value)
}

// rules is what a schema asks of a value of its type.
type rules struct {
	// enum and others hold JSON.
	enum, others []string
	bounds       [len(boundNames)]bound
	// exemptsZero is set where the zero value need not pass, as with the rule omitempty.
	exemptsZero bool
}

func (r *rules) isEmpty() bool {
	return r.enum == nil && r.others == nil && r.bounds == [len(boundNames)]bound{}
}

// boundNames has each lower bound before its upper one.
var boundNames = [...]string{"minimum", "maximum", "minimum length", "maximum length"}

// bound is zero where there is none.
type bound struct {
	isSet, isExclusive bool
	value              float64
}

func (b bound) String() string {
	if !b.isSet {
		return "none"
	}
	return jsonOf(b.value) + choose(b.isExclusive, " (exclusive)", "")
}

func (b bound) isLooserThan(other bound, isLower bool) bool {
	switch {
	case !b.isSet || !other.isSet:
		return other.isSet
	case b.value == other.value:
		return other.isExclusive && !b.isExclusive
	}
	return b.value < other.value == isLower
}

func rulesOf(schema *jsonschema.Schema) *rules {
	r := new(rules)
	r.add(schema, schema.Type == "integer" || slices.Contains(schema.Types, "integer"))
	return r
}

func (r *rules) add(s *jsonschema.Schema, isInteger bool) {
	for _, value := range s.Enum {
		if value != nil {
			r.enum = append(r.enum, jsonOf(value))
		}
	}
	r.addBounds(s, isInteger)
	if s.Pattern != "" {
		r.others = append(r.others, "pattern "+jsonOf(s.Pattern))
	}
	if s.Format != "" && !slices.Contains(numberFormats, s.Format) {
		r.others = append(r.others, "format "+s.Format)
	}
	if s.UniqueItems {
		r.others = append(r.others, "unique items")
	}
	if s.Not != nil {
		r.others = append(r.others, "not "+jsonOf(s.Not))
	}
	named, _ := s.Extra[RulesKeyword].([]any)
	for _, rule := range named {
		r.others = append(r.others, fmt.Sprint(rule))
	}
	for _, part := range s.AllOf {
		r.add(part, isInteger)
	}
	alternatives := slices.DeleteFunc(slices.Clone(s.AnyOf), func(alternative *jsonschema.Schema) bool { return alternative.Type == "null" })
	switch {
	case len(alternatives) == 2 && alternatives[0].Const != nil:
		r.exemptsZero = true
		r.add(alternatives[1], isInteger)
	case len(alternatives) > 0:
		r.others = append(r.others, "any of "+jsonOf(alternatives))
	}
}

func (r *rules) addBounds(s *jsonschema.Schema, isInteger bool) {
	tighten := func(i int, b bound) {
		if b.isExclusive && isInteger { // So that gt=0 and gte=1 are the same.
			b = bound{isSet: true, value: choose(i == 0, math.Floor(b.value)+1, math.Ceil(b.value)-1)}
		}
		if r.bounds[i].isLooserThan(b, i%2 == 0) {
			r.bounds[i] = b
		}
	}
	for i, value := range []*float64{s.Minimum, s.Maximum, s.ExclusiveMinimum, s.ExclusiveMaximum} {
		if value != nil {
			tighten(i%2, bound{isSet: true, isExclusive: i >= 2, value: *value})
		}
	}
	for i, length := range []*int{s.MinLength, s.MaxLength, s.MinItems, s.MaxItems, s.MinProperties, s.MaxProperties} {
		if length != nil && (*length > 0 || i%2 == 1) {
			tighten(2+i%2, bound{isSet: true, value: float64(*length)})
		}
	}
}
