package pipeline

import (
	"context"
	"iter"
	"reflect"

	"github.com/cratewire/cratewire/framework/internal/binding"
)

// Serve answers a request. The error that it returns has been answered too, and
// is for the router's middleware to see.
type Serve func(Incoming) error

// NewTyped registers a route whose handler returns one result.
func NewTyped[In, Out any](config Config, method, path string, handler func(context.Context, In) (Out, error)) (*Route, Serve, error) {
	route, err := newTypedRoute(config, method, path, reflect.TypeFor[In](), reflect.TypeFor[Out]())
	return route, func(incoming Incoming) (err error) {
		// All three reach the heap, so they share one allocation. Embedding the
		// exchange would compile all its methods again for each route.
		call := new(struct {
			in       In
			out      Out
			exchange Exchange
		})
		x := &call.exchange
		x.begin(route, &incoming)
		defer x.finish(&err)
		if err := x.prepare(&call.in, incoming.PathValues); err != nil {
			return err
		}
		if call.out, err = handler(x, call.in); err != nil {
			return err
		}
		return x.respond(&route.Output, &call.out, x.response.encode)
	}, err
}

// NewSequence registers a route whose handler returns many items.
func NewSequence[In, Item any](config Config, method, path string, handler func(context.Context, In) (iter.Seq2[Item, error], error)) (*Route, Serve, error) {
	route, err := newTypedRoute(config, method, path, reflect.TypeFor[In](), reflect.TypeFor[iter.Seq2[Item, error]]())
	return route, func(incoming Incoming) (err error) {
		call := new(struct {
			in       In
			item     Item
			exchange Exchange
		})
		x := &call.exchange
		x.begin(route, &incoming)
		defer x.finish(&err)
		if err := x.prepare(&call.in, incoming.PathValues); err != nil {
			return err
		}
		sequence, err := handler(x, call.in)
		if err != nil {
			return err
		}
		return x.respondItems(&route.Output, itemsOf(sequence, &call.item), x.response.encode)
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
	return x.decodeInput(input, pathValues)
}

// itemsOf is [binding.ItemsOf] without reflection. Each item passes through slot.
func itemsOf[Item any](sequence iter.Seq2[Item, error], slot *Item) binding.Items {
	return func(emit func(any) bool) error {
		if sequence == nil {
			return nil
		}
		for item, err := range sequence {
			if err != nil {
				return err
			}
			if *slot = item; !emit(slot) {
				break
			}
		}
		return nil
	}
}
