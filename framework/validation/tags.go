package validation

import (
	"reflect"
	"sync"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

// tags implements [pipeline.Validation] and [operation.Tags].
type tags struct {
	setups   []func(*validator.Validate) error
	messages map[string]string // of the user's rules, by name
	// hasSetup says that the user may have changed any rule, or added checks of whole structs.
	hasSetup bool

	// These are keyed by *shape.Shape, of which a program has a fixed number.
	inputs sync.Map // of *inputChecks
	values sync.Map // of valueCheck
}

// valueCheck is that of a body or an item, or why there can be none.
type valueCheck struct {
	check check
	err   error
}

func (*tags) AppliesTags() bool { return true }

func (t *tags) Prepare(op *operation.Operation) (err error) {
	op.Tags = t
	if op.Input == nil {
		return nil
	}
	op.Input, err = op.Input.WithTags()
	if err != nil {
		return err
	}
	input, err := t.planInput(op.Input)
	t.inputs.Store(op.Input.Shape, input)
	return err
}

func (t *tags) Step(route *pipeline.Route, next pipeline.Handler) pipeline.Handler {
	plan := route.Operation.Input
	if plan == nil {
		return next
	}
	found, _ := t.inputs.Load(plan.Shape)
	return found.(*inputChecks).step(pipeline.ParameterMethods(route), next)
}

func (t *tags) Value(x *pipeline.Exchange, s *shape.Shape, value reflect.Value) *apierror.Error {
	check, err := t.planValue(s)
	if err != nil { // Only now is the type known that a plain handler reads.
		return apierror.Internal(err)
	}
	if check == nil {
		return nil
	}
	w := newWalk(x)
	check(w, value, reflect.Value{})
	return w.result()
}

// planValue returns nil for a type that has nothing to check.
func (t *tags) planValue(s *shape.Shape) (check, error) {
	found, ok := t.values.Load(s)
	if !ok {
		var planned valueCheck
		planned.check, planned.err = t.newPlanner(s).plan(s, ruletag.Rules{}, nil)
		found, _ = t.values.LoadOrStore(s, planned)
	}
	return found.(valueCheck).check, found.(valueCheck).err
}

func (t *tags) AcceptsZero(s *shape.Shape, rules ruletag.Rules) bool {
	p := t.newPlanner(s)
	p.isAlone = true
	value := reflect.New(s.Type).Elem()
	setDefaults(s, value, nil)
	return p.failure(s, rules, value) == nil
}
