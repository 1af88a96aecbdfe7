package pipeline

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"sync"

	"github.com/cratewire/cratewire/framework/internal/binding"
)

// Serve answers a request. The error that it returns has been answered too, and
// is for the router's middleware to see.
type Serve func(Incoming) error

// NewTyped registers a route whose handler returns one result.
func NewTyped[In, Out any](config Config, method, path string, handler func(context.Context, In) (Out, error)) (*Route, Serve, error) {
	if resultOf(reflect.TypeFor[Out]()).Kind == binding.Sequence {
		return nil, nil, errors.New("its result is an iterator: use HandleSeq")
	}
	route, err := newTypedRoute(config, method, path, reflect.TypeFor[In](), reflect.TypeFor[Out]())
	var calls sync.Pool
	return route, func(incoming Incoming) error {
		pooled, _ := calls.Get().(*typedCall[In, Out])
		call := roomOrNew(pooled)
		err := call.serve(route, &incoming, handler)
		if call.exchange.recycle() {
			call.values = values[In, Out]{}
			calls.Put(call)
		}
		return err
	}, err
}

// typedCall is the memory of one request. Embedding the exchange would compile
// all its methods again for each route.
type typedCall[In, Out any] struct {
	exchange Exchange
	body     requestBody
	values[In, Out]
}

type values[In, Out any] struct {
	in  In
	out Out
}

func (c *typedCall[In, Out]) serve(route *Route, incoming *Incoming, handler func(context.Context, In) (Out, error)) (err error) {
	x := &c.exchange
	x.room.body = &c.body
	x.begin(route, incoming, &Scope{})
	defer x.finish(&err)
	if err := x.prepare(&c.in, incoming.PathValues); err != nil {
		return err
	}
	if c.out, err = handler(x.scope, c.in); err != nil {
		return err
	}
	return x.respond(&route.Output, &c.out, x.response.encode)
}

// recycle readies a finished exchange for another request, and reports whether it
// can serve one. It cannot if user code was given a stream that refers to it.
func (x *Exchange) recycle() bool {
	if x.live != nil || x.route.Input.Body.Kind > binding.Value {
		x.returnBuffer()
		return false
	}
	if x.body != nil {
		*x.body = requestBody{}
	}
	if x.buffer != nil {
		x.buffer.reset()
	}
	*x = Exchange{buffer: x.buffer}
	return true
}

// NewSequence registers a route whose handler returns many items.
func NewSequence[In, Item any](config Config, method, path string, handler func(context.Context, In) (iter.Seq2[Item, error], error)) (*Route, Serve, error) {
	route, err := newTypedRoute(config, method, path, reflect.TypeFor[In](), reflect.TypeFor[iter.Seq2[Item, error]]())
	return route, func(incoming Incoming) (err error) {
		// An iterator could keep its yield, so none of this is reused.
		call := new(struct {
			exchange Exchange
			scope    Scope
			live     liveness
			in       In
			items    typedItems[Item]
			sink     itemSink
		})
		x := &call.exchange
		x.room.live = &call.live
		x.begin(route, &incoming, &call.scope)
		defer x.returnBuffer()
		defer x.finish(&err)
		if err := x.prepare(&call.in, incoming.PathValues); err != nil {
			return err
		}
		if call.items.sequence, err = handler(x.scope, call.in); err != nil {
			return err
		}
		call.sink.encode = x.response.encode
		return x.respondItems(&route.Output, &call.items, &call.sink)
	}, err
}

func newTypedRoute(config Config, method, path string, in, out reflect.Type) (*Route, error) {
	input, err := binding.For(in)
	if err != nil {
		return nil, err
	}
	return newRoute(config, method, path, input, resultOf(out))
}

func resultOf(out reflect.Type) binding.Body {
	if out == reflect.TypeFor[struct{}]() {
		return binding.Body{Kind: binding.NoBody}
	}
	return binding.BodyOf(out)
}

// prepare runs every stage that comes before a typed handler.
func (x *Exchange) prepare(input any, pathValues []string) error {
	if err := x.admit(); err != nil {
		return err
	}
	if x.route.needsValidator {
		x.route.checkValidator.Do(x.route.warnOfNoValidator)
	}
	return x.decodeInput(input, pathValues)
}
