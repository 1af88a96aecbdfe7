package pipeline

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"reflect"
	"sync"

	"github.com/cratewire/cratewire/framework/internal/binding"
)

// Serve answers a request. The error that it returns has been answered too, and
// is for the router's middleware to see. The path's values are decoded, and stand
// in its order.
type Serve func(w http.ResponseWriter, request *http.Request, store Store, pathValues []string) error

// NewTyped registers a route whose handler returns one result.
func NewTyped[In, Out any](config Config, method, path string, handler func(context.Context, In) (Out, error)) (*Route, Serve, error) {
	if resultOf(reflect.TypeFor[Out]()).Kind == binding.Sequence {
		return nil, nil, errors.New("its result is an iterator: use HandleSeq")
	}
	route, err := newTypedRoute(config, method, path, reflect.TypeFor[In](), reflect.TypeFor[Out]())
	calls := sync.Pool{New: func() any {
		call := &typedCall[In, Out]{handler: handler}
		call.input = route.Input.InputAt(&call.in)
		return call
	}}
	return route, func(w http.ResponseWriter, request *http.Request, store Store, pathValues []string) error {
		call := calls.Get().(*typedCall[In, Out])
		call.exchange.room.body = &call.body
		call.exchange.begin(route, call.scopes.next(), w, request, store)
		err := call.serve(pathValues)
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
	handler  func(context.Context, In) (Out, error)
	input    binding.Input
	scopes   slab[Scope]
	values[In, Out]
	body requestBody
}

type values[In, Out any] struct {
	in  In
	out Out
}

func (c *typedCall[In, Out]) serve(pathValues []string) (err error) {
	x := &c.exchange
	defer x.finish(&err)
	if err := x.admit(); err != nil {
		return err
	}
	if err := x.decodeInput(&c.input, pathValues); err != nil {
		return err
	}
	if c.out, err = c.handler(x.scope, c.in); err != nil {
		return err
	}
	if x.route.Output.Kind == binding.Value && x.live == nil {
		return x.respondValue(true, &c.out, x.response.encode)
	}
	return x.respond(&x.route.Output, &c.out, x.response.encode)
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
	return route, func(w http.ResponseWriter, request *http.Request, store Store, pathValues []string) (err error) {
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
		x.begin(route, &call.scope, w, request, store)
		defer x.returnBuffer()
		defer x.finish(&err)
		if err := x.admit(); err != nil {
			return err
		}
		input := route.Input.InputAt(&call.in)
		if err := x.decodeInput(&input, pathValues); err != nil {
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
	if err := errors.Join(CheckValidateMethod(in), CheckValidateMethod(input.Body.Type)); err != nil {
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
