package validation

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// planner works out the checks of one input. It does the walking itself, and asks the
// validator about one value at a time. So paths have wire names, lists need no dive, and
// the walk ends once a response is full.
type planner struct {
	*tags
	validator *validator.Validate
	setupErr  error
	// planned has the checks of the types that may hold themselves.
	planned map[*shape.Shape]*check

	// isAlone leaves out what needs a request: Validate methods, and rules on other fields.
	isAlone      bool
	skipsMethods bool
}

// newPlanner returns one for the types within root. Each has a validator of its own,
// since one that is in use must not be told of more types.
func (t *tags) newPlanner(root *shape.Shape) *planner {
	p := &planner{tags: t, validator: validator.New(), planned: make(map[*shape.Shape]*check)}
	for _, optional := range optionalsWithin(root, make(map[*shape.Shape]bool)) {
		p.validator.RegisterCustomTypeFunc(optionalAsPointer, reflect.Zero(optional.Type).Interface())
	}
	for _, setup := range t.setups {
		p.setupErr = errors.Join(p.setupErr, setup(p.validator))
	}
	return p
}

// plan returns the check of a value with these rules, or nil if nothing can fail. The
// owner is the struct that has it, or nil. An error says how to fix the tag.
func (p *planner) plan(s *shape.Shape, rules ruletag.Rules, owner *shape.Shape) (check, error) {
	if p.setupErr != nil || rules.Skips {
		return nil, p.setupErr
	}
	own, err := p.planRules(s, rules, owner)
	if err != nil {
		return nil, err
	}
	held := heldBy(s)
	content, err := p.planContent(held, rules, owner)
	if err != nil || own == nil && content == nil {
		return nil, err
	}
	// These end the rules for a zero value, also those of its content.
	skipsZero := rules.Has("omitzero") || rules.Has("omitempty") && held == s
	return func(w *walk, value, owner reflect.Value) {
		inner, isPresent := valueIn(s, value)
		if own != nil && !own.holds(w, inner, isPresent, owner) {
			return
		}
		if content != nil && isPresent && (!skipsZero || !inner.IsZero()) {
			content(w, inner, owner)
		}
	}, nil
}

// planContent checks what is inside a value, and then runs its Validate method.
func (p *planner) planContent(s *shape.Shape, rules ruletag.Rules, owner *shape.Shape) (check, error) {
	var inside check
	var err error
	switch {
	case rules.Elements != nil && s.Kind != shape.Slice && s.Kind != shape.Array && s.Kind != shape.Map:
		return nil, fmt.Errorf("the rule dive needs a list or a map, not a %v", s)
	case rules.Keys != nil && s.Kind != shape.Map:
		return nil, fmt.Errorf("the rule keys needs a map, not a %v", s)
	case s.Codec != nil: // The Validate of a generated type answers for all that is in it.
	case s.Kind == shape.Struct:
		inside, err = p.planStruct(s, rules)
	case rules.Elements == nil && s.Type.Name() != "" && s.Elem != nil:
		inside, err = p.once(s, func() (check, error) { return p.planElements(s, rules, nil) })
	default:
		inside, err = p.planElements(s, rules, owner)
	}
	if err != nil || p.isAlone || p.skipsMethods || !validate.HasOwnMethods(s) {
		return inside, err
	}
	return func(w *walk, value, owner reflect.Value) {
		before := w.failures()
		if inside != nil {
			inside(w, value, owner)
		}
		if w.failures() == before {
			w.add(validate.Struct(w.env, s, value, false))
		}
	}, nil
}

// once plans a type that may hold itself only one time.
func (p *planner) once(s *shape.Shape, plan func() (check, error)) (_ check, err error) {
	planned, isStarted := p.planned[s]
	if isStarted {
		return *planned, nil
	}
	var finished check
	planned = new(check(func(w *walk, value, owner reflect.Value) {
		if finished != nil {
			finished(w, value, owner)
		}
	}))
	p.planned[s] = planned
	finished, err = plan()
	*planned = finished
	return finished, err
}

// failure returns the first failure of a value that no request sent, or nil.
func (p *planner) failure(s *shape.Shape, rules ruletag.Rules, value reflect.Value) error {
	check, err := p.plan(s, rules, nil)
	if check == nil {
		return err
	}
	w := newWalk(nil)
	check(w, value, reflect.Value{})
	if len(w.details) == 0 {
		return nil
	}
	return errors.New(validate.JoinPath("it", w.details[0].Field) + " " + w.details[0].Message)
}
