package pipeline

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// PlainHandler runs a handler of the router's own type, whose context is the store.
// It sees a request that was never compressed or enveloped. It calls [Bind] and
// [Respond], or reads and writes for itself.
type PlainHandler func(store scope.Store, w http.ResponseWriter, r *http.Request) error

// AddPlain adds a route whose handler brings its types when it runs.
func AddPlain[Option ~func(*Config)](g *Group, descriptor capabilities.RouteTransportDescriptor, handler PlainHandler, options []Option) {
	declare := func(c *Config) {
		c.Request.Types = nil // It takes a body only if it says so itself.
		c.Declare(descriptor)
	}
	options = append([]Option{declare}, options...)
	register(g, descriptor.Method+" "+descriptor.Path, handler != nil, options, func(route *Route) (Handler, error) {
		route.source = plainSource{}
		route.sink = plainSink{}
		route.Operation.HasResult = true
		route.newExchange = func() *Exchange { return new(Exchange) }
		return func(x *Exchange) error { return runPlain(x, handler) }, nil
	})
}

func runPlain(x *Exchange, handler PlainHandler) error {
	writer := &plainWriter{x: x, header: x.ResponseHeader()}
	addCommonHeaders(x, nil)
	err := handler(x.Store(), writer, plainRequest(x))
	if err == nil {
		return writer.finish()
	}
	if _, isAnswered := errors.AsType[answeredError](err); x.isAnswered && !isAnswered {
		// As in Echo, an error after the response changes nothing.
		logError(x, x.Resolve(err))
		return answeredError{err}
	}
	return err
}

func plainRequest(x *Exchange) *http.Request {
	request := x.Request.WithContext(x.HandlerContext())
	if x.content == nil || reqbody.IsAbsent(request) && x.content.isAbsent() {
		return request
	}
	request.Body = rawBody(x)
	request.ContentLength = int64(len(x.content.data))
	if x.content.stream != nil {
		request.ContentLength = -1
	}
	if len(request.Header["Content-Encoding"]) > 0 {
		request.Header = request.Header.Clone()
		request.Header.Del("Content-Encoding")
	}
	return request
}

// plainSource leaves the binding to [Bind].
type plainSource struct{ source }

func (plainSource) formats(side *Side) ([]framing.Format, error) {
	if len(side.Types) == 0 && !side.NeedsSequence {
		return nil, nil
	}
	return side.forList()
}

func (plainSource) prepare(t *requestType, _ *Limits) (*shape.Shape, error) {
	t.isKept = true
	return nil, nil
}

// plainSink leaves the sending to [Respond].
type plainSink struct{ sink }

func (plainSink) formats(side *Side) ([]framing.Format, error) { return side.forList() }

func (plainSink) prepare(*responseType) (*shape.Shape, error) { return nil, nil }

func (plainSink) streams(op *operation.Operation) bool {
	return op.Descriptor.Capabilities.SupportsSequenceResponse
}

var errNotPlain = errors.New("framework: Bind and Respond work only in a handler given to Add")

// Bind decodes and validates a plain handler's body into what pointer points to.
func Bind(request *http.Request, pointer any) error {
	x := From(request.Context())
	if x == nil {
		return errNotPlain
	}
	if len(x.route.requestTypes) == 0 {
		return errors.New("framework.Bind: the route's descriptor lists no request types")
	}
	target := reflect.ValueOf(pointer).Elem()
	body := binding.BodyOf(shape.Of(target.Type()))
	if err := validate.CheckMethods(body.Shape); err != nil {
		return fmt.Errorf("framework.Bind: %w", err)
	}
	source := sourceFor(body)
	var t requestType
	if x.content.requestType != nil {
		t = *x.content.requestType
		if _, isValue := source.(valueSource); isValue && t.IsSequence() {
			return collectItems(x, body.Shape, target, &t)
		}
		if _, err := source.prepare(&t, &x.route.config.Limits); err != nil {
			return fmt.Errorf("framework.Bind: %w", err)
		}
	}
	if err := source.bind(x, target, &t); err != nil {
		return err
	}
	if invalid := x.Validate(body.Shape, target); invalid != nil {
		return invalid
	}
	return nil
}

// Respond sends what pointer points to, in the negotiated type. It reports whether
// the response has begun.
func Respond(request *http.Request, status int, pointer any) (isAnswered bool, err error) {
	x := From(request.Context())
	if x == nil {
		return false, errNotPlain
	}
	if x.isAnswered {
		return true, errors.New("framework.Respond: the request has been answered already")
	}
	value := reflect.ValueOf(pointer).Elem()
	if value.Kind() == reflect.Interface && value.NumMethod() == 0 && !value.IsNil() {
		held := reflect.New(value.Elem().Type())
		held.Elem().Set(value.Elem())
		value = held.Elem()
	}
	sink, _, err := sinkForResult(shape.Of(value.Type()))
	if err != nil {
		return false, encodeError(err)
	}
	t := *x.responseType
	if _, err := sink.prepare(&t); err != nil {
		return false, encodeError(err)
	}
	x.SetStatus(status)
	err = sink.send(x, value.Addr().Interface(), &t)
	if err != nil && x.isAnswered {
		// The handler could drop the error, and let a broken response end well.
		err = answeredError{fail(x, err)}
	}
	return x.isAnswered, err
}
