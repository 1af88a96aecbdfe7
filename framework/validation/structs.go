package validation

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

type fieldCheck struct {
	shape.Field
	check check
}

func (p *planner) planStruct(s *shape.Shape, rules ruletag.Rules) (check, error) {
	fields, err := p.once(s, func() (check, error) { return p.planFields(s) })
	if rules.SkipsFields() {
		fields = nil
	}
	if err != nil || !p.hasSetup || p.isAlone || rules.Has("nostructlevel") || !s.IsObject() {
		return fields, err
	}
	return func(w *walk, value, owner reflect.Value) {
		if fields != nil {
			fields(w, value, owner)
		}
		p.checkWholeStruct(w, s, value)
	}, nil
}

// planFields leaves out the fields that no request can set.
func (p *planner) planFields(s *shape.Shape) (check, error) {
	var fields []fieldCheck
	for _, field := range s.Fields {
		if field.GeneratedPart() != nil {
			continue
		}
		check, err := p.planField(field)
		if err != nil {
			return nil, fmt.Errorf("field %s of %v: %w", field.GoField.Name, s, err)
		}
		if check != nil {
			fields = append(fields, fieldCheck{field, check})
		}
	}
	if len(fields) == 0 {
		return nil, nil
	}
	if s.IsUnion() { // Its variant's fields lie in its own object.
		return func(w *walk, value, _ reflect.Value) {
			for _, variant := range fields {
				variant.check(w, exposed(value.Field(variant.Index)), value)
			}
		}, nil
	}
	return func(w *walk, value, _ reflect.Value) {
		for i := 0; i < len(fields) && !w.isDone(); i++ {
			field := &fields[i]
			if owner, ok := ownerOf(field.Field, value); ok {
				w.enter(segment{name: field.Name})
				field.check(w, exposed(owner.Field(field.Index)), owner)
				w.leave()
			}
		}
	}, nil
}

func (p *planner) planField(field shape.Field) (check, error) {
	rules := ruletag.OfField(field)
	check, err := p.plan(field.Shape, rules, field.Owner)
	if err != nil || field.Default == "" || p.isAlone {
		return check, err
	}
	if field.Required {
		return nil, errors.New("it is required, so its default would never be used: remove one")
	}
	value := reflect.New(field.Shape.Type).Elem()
	if err := readDefault(field.GoField, value); err != nil {
		return nil, fmt.Errorf("its default %q cannot be read: %w", field.Default, err)
	}
	return check, p.checkDefault(field.GoField, rules, value)
}

// ownerOf returns the struct that declares a field, or false if it is embedded by a nil pointer.
func ownerOf(field shape.Field, value reflect.Value) (reflect.Value, bool) {
	for _, embedded := range field.Path[:len(field.Path)-1] {
		value = reflect.Indirect(exposed(value.Field(embedded.Index)))
		if !value.IsValid() {
			return value, false
		}
	}
	return value, true
}

// checkWholeStruct runs what a set-up has registered for the struct's type, if anything.
func (p *planner) checkWholeStruct(w *walk, s *shape.Shape, value reflect.Value) {
	noFields := func([]byte) bool { return true }
	failures, _ := errors.AsType[validator.ValidationErrors](p.validator.StructFiltered(value.Addr().Interface(), noFields))
	for _, failure := range failures {
		w.enter(segment{name: cmp.Or(wireName(s, failure.StructField()), failure.Field())})
		w.fail(p.message(failure, s))
		w.leave()
	}
}

// wireName returns the name under which a request has a Go field of owner, or "".
func wireName(owner *shape.Shape, goName string) string {
	if owner == nil {
		return ""
	}
	name := ""
	if i := slices.IndexFunc(owner.Fields, func(f shape.Field) bool { return f.GoField.Name == goName }); i >= 0 {
		name = owner.Fields[i].Name
	}
	i := slices.IndexFunc(owner.GoFields, func(f *shape.GoField) bool { return f.Name == goName && f.Source != "" })
	if hasJSONName := name != "" && name != goName; i >= 0 && !hasJSONName {
		return owner.GoFields[i].Parameter.Name
	}
	return name
}
