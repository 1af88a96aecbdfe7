package validation

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// inputChecks are those of a typed handler's input.
type inputChecks struct {
	plan       *binding.Plan
	parameters []parameterCheck
	body       check // nil for a sequence too, whose source checks each item
	hasMethods bool
}

type parameterCheck struct {
	*binding.Parameter
	check check
}

func (t *tags) planInput(plan *binding.Plan) (*inputChecks, error) {
	input := &inputChecks{plan: plan, hasMethods: validate.HasOwnMethods(plan.Shape)}
	p := t.newPlanner(plan.Shape)
	p.skipsMethods = true // Those of parameters run only for the ones that were sent.
	for i := range plan.Parameters {
		parameter := &plan.Parameters[i]
		check, err := p.planParameter(plan, parameter)
		if err != nil {
			return nil, fmt.Errorf("input field %s: %w", parameter.GoField.Name, err)
		}
		if check != nil {
			input.parameters = append(input.parameters, parameterCheck{parameter, check})
		}
	}
	var err error
	switch body := plan.Body; {
	case body == nil:
	case body.Shape.Kind == shape.Sequence:
		_, err = t.planValue(body.Shape.Elem)
	default:
		input.body, err = t.newPlanner(plan.Shape).plan(body.Shape, ruletag.Of(body.Field), body.Field.Owner)
	}
	return input, err
}

func (p *planner) planParameter(plan *binding.Plan, parameter *binding.Parameter) (check, error) {
	rules := ruletag.Of(parameter.GoField)
	check, err := p.plan(parameter.Shape, rules, parameter.Owner)
	if err != nil || parameter.Default == "" {
		return check, err
	}
	input := reflect.New(plan.Shape.Type).Elem()
	parameter.SetDefault(input)
	value, _ := parameter.In(input)
	return check, p.checkDefault(parameter.GoField, rules, value)
}

// step checks the parameters, the body, and then the input's own Validate method.
func (c *inputChecks) step(parameterMethods func(*pipeline.Exchange) *apierror.Error, next pipeline.Handler) pipeline.Handler {
	body := c.plan.Body
	mayLackBody := body != nil && body.Optional
	if len(c.parameters) == 0 && c.body == nil && !c.hasMethods && parameterMethods == nil && !mayLackBody {
		return next
	}
	return func(x *pipeline.Exchange) error {
		input, hasBody := x.Input()
		w := newWalk(x)
		for _, parameter := range c.parameters {
			field, owner := parameter.In(input)
			w.enter(segment{name: parameter.Name})
			parameter.check(w, field, owner)
			w.leave()
		}
		if parameterMethods != nil && w.failures() == 0 {
			w.add(parameterMethods(x))
		}
		startsWithParameter := len(w.details) > 0
		switch {
		case mayLackBody && !hasBody:
			setDefaults(body.Shape, body.In(input), nil)
		case c.body != nil:
			c.body(w, body.In(input), input)
		}
		if c.hasMethods && w.failures() == 0 {
			w.add(validate.Struct(x, c.plan.Shape, input, false))
		}
		invalid := w.result()
		if invalid == nil {
			return next(x)
		}
		if rest, isField := strings.CutPrefix(invalid.Message, "field"); isField && startsWithParameter {
			invalid.Message = "parameter" + rest
		}
		return invalid
	}
}
