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
	// result returns what the handler has returned.
	result() any
}

// typedHandler is a route's last step in two halves, for a step that comes between them.
// Both take a pointer to a result.
type typedHandler struct {
	// result is the shape of what the handler returns, and body that of its content.
	result, body *shape.Shape
	call         func(ctx context.Context, x *Exchange, out any) error
	send         func(x *Exchange, out any) error
}

// typedCall lets a request with no body take one allocation.
type typedCall[In, Out any] struct {
	exchange Exchange
	in       In
	out      Out
}

func (c *typedCall[In, Out]) input() any { return &c.in }

func (c *typedCall[In, Out]) result() any { return c.out }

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
	route.typed = &typedHandler{
		result: shape.For[Out](),
		call: func(ctx context.Context, x *Exchange, out any) (err error) {
			*out.(*Out), err = handler(ctx, x.call.(*typedCall[In, Out]).in)
			return err
		},
		send: func(x *Exchange, out any) error { return route.sink.send(x, result(out.(*Out)), x.responseType) },
	}
	run := func(x *Exchange) (err error) {
		c := x.call.(*typedCall[In, Out])
		c.out, err = handler(x.HandlerContext(), c.in)
		if err != nil {
			return err
		}
		return route.sink.send(x, result(&c.out), x.responseType)
	}
	return run, errors.Join(route.setInput(shape.For[In]()), route.setResult(shape.For[Out]()))
}

func (r *Route) setResult(body *shape.Shape) (err error) {
	op := r.Operation
	r.sink, op.Output, err = sinkForResult(body)
	if op.Output != nil {
		body = op.Output.Body
	}
	if (body.Kind == shape.Sequence || body.Kind == shape.Slice) && binding.IsOutput(body.Elem) {
		return errors.New("its items embed framework.Response, and a response has one status: embed it in a result whose Body holds the items")
	}
	r.typed.body = body
	op.HasResult = body != shape.For[struct{}]()
	op.MayTrimRows = viewOf(body) != nil
	op.AnswersRanges = body.IsSeeker()
	return err
}

func (r *Route) setInput(in *shape.Shape) error {
	plan, err := binding.For(in)
	if err != nil {
		return err
	}
	r.Operation.Input = plan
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
