package pipeline

import (
	"context"
	"errors"
	"iter"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// call holds the input and the result of a typed handler.
type call interface {
	// input returns a pointer to the input struct.
	input() any
}

// typedCall lets a request with no body take one allocation.
type typedCall[In, Out any] struct {
	exchange Exchange
	in       In
	out      Out
}

func (c *typedCall[In, Out]) input() any { return &c.in }

// AddTyped adds a route whose handler returns one result.
func AddTyped[In, Out any, Option ~func(*Config)](g *Group, pattern string, handler func(context.Context, In) (Out, error), options []Option) {
	register(g, pattern, handler != nil, options, func(route *Route) (Handler, error) {
		if shape.For[Out]().Kind == shape.Sequence {
			return nil, errors.New("its result is an iterator: use HandleSeq")
		}
		return defineTyped(route, handler, func(out *Out) any { return out })
	})
}

// AddSequence adds a route whose handler returns many items.
func AddSequence[In, Item any, Option ~func(*Config)](g *Group, pattern string, handler func(context.Context, In) (iter.Seq2[Item, error], error), options []Option) {
	register(g, pattern, handler != nil, options, func(route *Route) (Handler, error) {
		return defineTyped(route, handler, func(out *iter.Seq2[Item, error]) any { return ItemsOf(*out) })
	})
}

// defineTyped returns the last step of a typed route. result says what its sink is given.
func defineTyped[In, Out any](route *Route, handler func(context.Context, In) (Out, error), result func(*Out) any) (Handler, error) {
	route.newExchange = func() *Exchange {
		c := new(typedCall[In, Out])
		c.exchange.call = c
		return &c.exchange
	}
	run := func(x *Exchange) (err error) {
		c := x.call.(*typedCall[In, Out])
		c.out, err = handler(x.HandlerContext(), c.in)
		if err != nil {
			return err
		}
		return route.sink.send(x, result(&c.out), x.responseType)
	}
	return run, route.setTypes(shape.For[In](), shape.For[Out]())
}

func (r *Route) setTypes(in, out *shape.Shape) error {
	plan, err := binding.For(in)
	if err != nil {
		return err
	}
	r.Operation.Input = plan
	r.Operation.HasResult = out != shape.For[struct{}]()
	r.Operation.MayTrimRows = viewOf(out) != nil
	r.Operation.AnswersRanges = out.IsSeeker()
	r.sink = sinkFor(out)
	r.source = noSource{}
	if plan.HasForm() {
		r.source = formSource{hasFiles: plan.HasFiles()}
	}
	if plan.Body == nil {
		return validate.CheckMethods(in)
	}
	r.source = sourceFor(plan.Body)
	r.Operation.NeedsBody = !plan.Body.Optional && plan.Body.Shape.Kind != shape.Reader
	return errors.Join(validate.CheckMethods(in), validate.CheckMethods(plan.Body.Shape))
}

// ItemsOf is [binding.ItemsOf] without reflection.
func ItemsOf[Item any](sequence iter.Seq2[Item, error]) binding.Items {
	return func(emit func(pointer any) bool) (failure error) {
		if sequence == nil {
			return nil
		}
		var current Item // Encoders take a pointer.
		isOver := false
		// A range loop would panic at an iterator that goes on after it was told to stop.
		sequence(func(item Item, err error) bool {
			if !isOver {
				current = item
				failure = err
				isOver = err != nil || !emit(&current)
			}
			return !isOver
		})
		return failure
	}
}
