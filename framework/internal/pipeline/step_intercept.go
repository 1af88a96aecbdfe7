package pipeline

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/shape"
)

// Interceptor mirrors the public type, which documents it.
type Interceptor = func(ctx context.Context, in any, next func(context.Context) (any, error)) (any, error)

// intercept runs the interceptors around the handler. It is the last step.
func intercept(route *Route, next Handler) Handler {
	switch {
	case len(route.config.Interceptors) == 0:
		return next
	case route.typed == nil || isReadAsItIsSent(route.typed.body):
		return func(x *Exchange) error { return interceptResponse(x, next) }
	}
	return interceptValue
}

// isReadAsItIsSent reports a result that still needs the handler's context once the handler
// has returned, and can still fail.
func isReadAsItIsSent(body *shape.Shape) bool {
	_, isListView := viewOf(body).(ListView)
	return isListView || body.Kind == shape.Reader || body.Kind == shape.Sequence
}

func runInterceptors(x *Exchange, innermost func(context.Context) (any, error)) (any, error) {
	var in any
	if x.call != nil {
		in = inputOf(x).Interface()
	}
	next := innermost
	for _, interceptor := range slices.Backward(x.route.config.Interceptors) {
		inner := next
		next = func(ctx context.Context) (any, error) { return interceptor(ctx, in, inner) }
	}
	return next(x.HandlerContext())
}

// interceptValue sends the result that the interceptors return. They may call the handler
// several times, and on any goroutine.
func interceptValue(x *Exchange) error {
	typed := x.route.typed
	var mutex sync.Mutex
	latest := reflect.New(typed.result.Type).Elem() // A view keeps its selection in here.
	result, err := runInterceptors(x, func(ctx context.Context) (any, error) {
		out := reflect.New(typed.result.Type)
		if err := typed.call(ctx, x, out.Interface()); err != nil {
			return nil, err
		}
		mutex.Lock()
		defer mutex.Unlock()
		latest.Set(out.Elem())
		return visibleResult(x, out).Interface(), nil
	})
	if err != nil {
		return err
	}
	out := reflect.New(typed.result.Type)
	mutex.Lock()
	out.Elem().Set(latest)
	mutex.Unlock()
	return sendIntercepted(x, out, visibleResult(x, out), result)
}

// visibleResult returns what out points to, or for a view of one row, that row.
func visibleResult(x *Exchange, out reflect.Value) reflect.Value {
	if view, ok := reflect.TypeAssert[View](out); ok {
		row, _, _ := view.Whole(x.responseType.Codec) // Only a list can fail.
		return reflect.ValueOf(row).Elem()
	}
	return out.Elem()
}

// sendIntercepted sets target, which is all or a part of what out points to, and sends out.
func sendIntercepted(x *Exchange, out, target reflect.Value, result any) error {
	switch value := reflect.ValueOf(result); {
	case result == nil && (target.Type().Size() == 0 || canBeNil(target.Kind())):
		target.SetZero()
	case result != nil && value.Type().AssignableTo(target.Type()):
		target.Set(value)
	default:
		return apierror.Internal(fmt.Errorf("an interceptor returned a result of type %T, and the route's is %v", result, target.Type()))
	}
	return x.route.typed.send(x, out.Interface())
}

func canBeNil(kind reflect.Kind) bool {
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Slice, reflect.Map}, kind)
}

var errSentAlready = errors.New("an interceptor called next after the response had begun")

// interceptResponse lets an interceptor's next last until the response has been sent.
func interceptResponse(x *Exchange, respond Handler) error {
	r := &responder{x: x, respond: respond}
	defer r.close() // Also where an interceptor panics.
	result, err := runInterceptors(x, r.next)
	r.close()
	switch {
	case x.isAnswered && r.err != nil:
		return r.err // No interceptor can take back what the client was told.
	case err != nil || x.isAnswered:
		return err
	case r.hasResponded:
		return nil
	case x.route.typed == nil || result == nil:
		return apierror.Internal(errors.Join(errors.New("an interceptor returned neither a response nor an error"), r.err))
	}
	out := reflect.New(x.route.typed.result.Type)
	return sendIntercepted(x, out, out.Elem(), result)
}

// responder runs a handler and sends its result, on whichever goroutine an interceptor chooses.
type responder struct {
	x       *Exchange
	respond Handler

	mutex        sync.Mutex
	isClosed     bool
	hasResponded bool
	err          error
}

func (r *responder) next(ctx context.Context) (any, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.isClosed || r.hasResponded || r.x.isAnswered {
		return nil, errSentAlready
	}
	defer r.x.SetHandlerContext(ctx)()
	r.err = r.respond(r.x)
	r.hasResponded = r.err == nil
	if answered, ok := errors.AsType[answeredError](r.err); ok {
		return nil, answered.error
	}
	if r.err != nil || r.x.call == nil {
		return nil, r.err
	}
	return r.x.call.result(), nil
}

// close waits for a next in progress, which must not outlive the request, and refuses later ones.
func (r *responder) close() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.isClosed = true
}
