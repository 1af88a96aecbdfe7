package validation

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

// ownRules are the rules of one value, without those of its content.
type ownRules struct {
	*planner
	held, owner *shape.Shape
	// isOptional says that the value is behind a pointer or in an Optional.
	isOptional bool
	// These are tags. Where there is no value, only the rules on its presence count.
	ifPresent, ifAbsent string
	// mayMismatch says that the request chooses the type, which a rule may not take.
	mayMismatch bool
	interval    *interval // nil unless it says all of the rules
}

// planRules returns nil if there are none.
func (p *planner) planRules(s *shape.Shape, rules ruletag.Rules, owner *shape.Shape) (*ownRules, error) {
	own := slices.DeleteFunc(slices.Clone(rules.Own), func(rule string) bool {
		return rule == "structonly" || rule == "nostructlevel" || p.isAlone && len(namedFields(rule)) > 0
	})
	if len(own) == 0 {
		return nil, nil
	}
	held := heldBy(s)
	r := &ownRules{
		planner:     p,
		held:        held,
		owner:       owner,
		isOptional:  held != s,
		ifPresent:   strings.Join(own, ","),
		ifAbsent:    strings.Join(slices.DeleteFunc(slices.Clone(own), isAboutTheValue), ","),
		mayMismatch: holdsInterface(held, nil),
		interval:    p.planInterval(held, own),
	}
	for _, rule := range own {
		if err := r.try(rule); err != nil {
			return nil, fmt.Errorf("the rule %q %w", rule, err)
		}
	}
	return r, nil
}

func isAboutTheValue(rule string) bool {
	return !slices.ContainsFunc([]string{"required", "excluded_", "omit", "skip_unless"}, func(start string) bool {
		return strings.HasPrefix(rule, start)
	})
}

func holdsInterface(s *shape.Shape, outer []*shape.Shape) bool {
	if s == nil || slices.Contains(outer, s) {
		return false
	}
	outer = append(outer, s)
	return s.Kind == shape.Interface || holdsInterface(s.Elem, outer) ||
		slices.ContainsFunc(s.Fields, func(field shape.Field) bool { return holdsInterface(field.Shape, outer) })
}

// holds reports whether the rules hold, and else notes the first that fails.
func (r *ownRules) holds(w *walk, value reflect.Value, isPresent bool, owner reflect.Value) (ok bool) {
	if r.mayMismatch {
		defer func() {
			if recover() != nil {
				w.fail("is not of a type that its rules take")
			}
		}()
	}
	var err error
	switch {
	case isPresent && r.interval != nil && r.interval.contains(value):
	case isPresent && (r.held.Kind != shape.Interface || !value.IsNil()):
		err = r.run(value, owner, r.ifPresent)
	case r.ifAbsent != "":
		err = r.validator.VarWithValue((*int)(nil), ownerPointer(owner), r.ifAbsent)
	}
	if err == nil {
		return true
	}
	failures, _ := errors.AsType[validator.ValidationErrors](err)
	w.fail(r.message(failures[0], r.owner))
	return false
}

func (r *ownRules) run(value, owner reflect.Value, tag string) error {
	if r.isOptional {
		value = value.Addr() // For a pointer, required and omitempty ask only whether it is nil.
	}
	if r.held.Kind == shape.Interface || r.held.Kind == shape.Struct && r.held.Type != reflect.TypeFor[time.Time]() {
		// Given a struct that has no name, the validator checks its fields in place of the tag.
		named := reflect.New(reflect.ArrayOf(1, value.Type())).Elem()
		named.Index(0).Set(value)
		return r.validator.VarWithValue(named.Interface(), ownerPointer(owner), "dive,"+tag+",nostructlevel")
	}
	return r.validator.VarWithValue(value.Interface(), ownerPointer(owner), tag)
}

func ownerPointer(owner reflect.Value) any {
	if !owner.IsValid() {
		return &struct{}{}
	}
	return owner.Addr().Interface()
}

// try runs a rule once, as the validator finds a wrong one only when it meets it. The
// error reads on from the rule.
func (r *ownRules) try(rule string) (err error) {
	var owner reflect.Value
	if r.owner != nil {
		owner = sampleOwner(r.owner)
	}
	for _, name := range namedFields(rule) {
		first, _, _ := strings.Cut(strings.ReplaceAll(name, "[", "."), ".")
		if !owner.IsValid() || !hasField(r.owner, first) {
			return fmt.Errorf("names %s, which is no Go field beside this one", first)
		}
	}
	defer func() {
		cause := recover()
		switch text := fmt.Sprint(cause); {
		case cause == nil:
		case strings.HasPrefix(text, "Undefined validation function"), strings.HasPrefix(text, "Invalid validation tag"):
			err = errors.New("is unknown: correct it, or add it with validation.WithRule")
		default:
			err = fmt.Errorf("cannot be used on a %v: %s", r.held, text)
		}
	}()
	for alternative := range strings.SplitSeq(rule, "|") {
		_ = r.run(sampleOf(r.held), owner, cmp.Or(alternative, ","))
	}
	return nil
}

// sampleOwner returns a zero struct whose pointers are set, so that a rule which compares
// one with a value gets to do so.
func sampleOwner(s *shape.Shape) reflect.Value {
	owner := reflect.New(s.Type).Elem()
	for _, field := range s.GoFields {
		if field.Exported && field.Shape.Kind == shape.Pointer {
			owner.Field(field.Index).Set(reflect.New(field.Shape.Elem.Type))
		}
	}
	return owner
}

func hasField(s *shape.Shape, goName string) bool {
	return slices.ContainsFunc(s.GoFields, func(field *shape.GoField) bool { return field.Name == goName }) ||
		slices.ContainsFunc(s.Fields, func(field shape.Field) bool { return field.GoField.Name == goName })
}

// sampleOf returns a zero value. A list or a map has an item, for the rules that look at those.
func sampleOf(s *shape.Shape) reflect.Value {
	sample := reflect.New(s.Type).Elem()
	if s.Kind == shape.Slice {
		sample.Set(reflect.Append(sample, sampleItemOf(s)))
	}
	if s.Kind == shape.Map {
		sample.Set(reflect.MakeMap(s.Type))
		sample.SetMapIndex(reflect.Zero(s.Key.Type), sampleItemOf(s))
	}
	return sample
}

func sampleItemOf(s *shape.Shape) reflect.Value {
	if s.Elem.Kind == shape.Pointer {
		return reflect.New(s.Elem.Elem.Type)
	}
	return reflect.Zero(s.Elem.Type)
}

// namedFields returns the other fields that a rule looks at, by their Go names.
func namedFields(rule string) (names []string) {
	for alternative := range strings.SplitSeq(rule, "|") {
		name, argument, _ := strings.Cut(alternative, "=")
		words := ruletag.Choices(argument)
		switch {
		case conditions[name].hasValues:
			for pair := range slices.Chunk(words, 2) {
				names = append(names, pair[0])
			}
		case conditions[name].message != "", fieldComparisons[name] != "":
			names = append(names, words...)
		}
	}
	return names
}
