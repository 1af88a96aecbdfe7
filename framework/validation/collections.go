package validation

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

func (p *planner) planElements(s *shape.Shape, rules ruletag.Rules, owner *shape.Shape) (check, error) {
	if s.Kind != shape.Slice && s.Kind != shape.Array && s.Kind != shape.Map {
		return nil, nil
	}
	element, err := p.plan(s.Elem, ruletag.OrNone(rules.Elements), owner)
	if err != nil {
		return nil, err
	}
	if s.Kind == shape.Map {
		key, err := p.plan(s.Key, ruletag.OrNone(rules.Keys), owner)
		return checkMap(key, element), err
	}
	if element == nil {
		return nil, nil
	}
	return func(w *walk, list, owner reflect.Value) {
		for i := 0; i < list.Len() && !w.isDone(); i++ {
			w.enter(segment{index: i})
			element(w, list.Index(i), owner)
			w.leave()
		}
	}, nil
}

// checkMap takes checks that may be nil.
func checkMap(key, element check) check {
	if key == nil && element == nil {
		return nil
	}
	return func(w *walk, entries, owner reflect.Value) {
		before := len(w.details)
		k := reflect.New(entries.Type().Key()).Elem()
		v := reflect.New(entries.Type().Elem()).Elem()
		for entry := entries.MapRange(); !w.isDone() && entry.Next(); {
			k.SetIterKey(entry)
			v.SetIterValue(entry)
			w.enter(segment{key: k})
			if key != nil {
				checkKey(w, key, k, owner)
			}
			if element != nil {
				element(w, v, owner)
			}
			w.leave()
		}
		slices.SortStableFunc(w.details[before:], func(a, b apierror.Detail) int { return cmp.Compare(a.Field, b.Field) })
	}
}

func checkKey(w *walk, check check, key, owner reflect.Value) {
	before := len(w.details)
	check(w, key, owner)
	for i := before; i < len(w.details); i++ {
		w.details[i].Message = "has a key that " + w.details[i].Message
	}
}
