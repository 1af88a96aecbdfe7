package reframe

import (
	"context"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
	"github.com/cratewire/cratewire/internal/shape"
)

// Server is a Reframe endpoint. Add all its methods before serving.
type Server struct {
	api     *framework.API
	options []Option
	methods []string
}

// NewServer puts the endpoint /reframe on api, with the method Identify. Its
// routes take the API's limits, authenticator, error mappers and middleware.
func NewServer(api *framework.API, options ...Option) *Server {
	s := &Server{api: api.Group(rpc.EndpointPath), options: slices.Clone(options)}
	identify := Method[struct{}, rpc.IdentifyResponse]{Name: rpc.Identify, Cachable: true}
	Handle(s, identify, func(context.Context, struct{}) (rpc.IdentifyResponse, error) {
		return rpc.IdentifyResponse{Methods: slices.Sorted(slices.Values(s.methods))}, nil
	})
	s.methods = nil // Identify does not list itself.
	return s
}

// Handle adds a method with one response, which GET sends with an ETag. It panics
// for a method that cannot work, naming the fix.
//
// A request's Validate method runs first, as in [framework.Handle]. The handler's
// error is an application error, sent with the status 200. An apierror gives its
// code and message; any other error is logged and sent as "internal error".
func Handle[Request, Response any](s *Server, method Method[Request, Response], handler func(context.Context, Request) (Response, error), options ...Option) {
	key := rpc.ResponseKey(method.Name)
	r := newRoutes[Request, Response, rpc.Message[Response]](s, method, handler != nil, options)
	r.responses = rpc.SingleFormats(key)
	r.handler = func(ctx context.Context, request Request) (rpc.Message[Response], error) {
		response, err := handler(ctx, request)
		return rpc.Message[Response]{key: response}, err
	}
	r.add(s.api, method.Cachable, framework.Handle, framework.Handle, framework.Handle)
}

// HandleSeq is [Handle] for a method with many responses, which are sent as they
// are yielded. There should be at least one. An error from the iterator is the last
// message. The iterator is run as in [framework.HandleSeq].
func HandleSeq[Request, Response any](s *Server, method Method[Request, Response], handler func(context.Context, Request) (iter.Seq2[Response, error], error), options ...Option) {
	key := rpc.ResponseKey(method.Name)
	r := newRoutes[Request, Response, iter.Seq2[rpc.Message[Response], error]](s, method, handler != nil, options)
	r.responses = rpc.SequenceFormats(key)
	r.handler = func(ctx context.Context, request Request) (iter.Seq2[rpc.Message[Response], error], error) {
		responses, err := handler(ctx, request)
		if responses == nil {
			return nil, err
		}
		return func(yield func(rpc.Message[Response], error) bool) {
			responses(func(response Response, err error) bool { return yield(rpc.Message[Response]{key: response}, err) })
		}, err
	}
	r.add(s.api, method.Cachable, framework.HandleSeq, framework.HandleSeq, framework.HandleSeq)
}

// newRoutes checks a method and lists it for Identify.
func newRoutes[Request, Response, Out any](s *Server, method Method[Request, Response], hasHandler bool, options []Option) *routes[Request, Out] {
	if err := rpc.CheckName(method.Name); err != nil {
		panic(err.Error())
	}
	if !hasHandler {
		panic("reframe: the handler of " + method.Name + " is nil")
	}
	if err := validate.CheckMethods(shape.For[Request]()); err != nil {
		panic("reframe: " + method.Name + ": " + err.Error())
	}
	s.methods = append(s.methods, method.Name)
	r := &routes[Request, Out]{name: method.Name, requestKey: rpc.RequestKey(method.Name)}
	for _, option := range slices.Concat(s.options, options) {
		option(&r.settings)
	}
	return r
}

// SetLastModified says when the result that a handler is about to return last
// changed. A GET whose If-Modified-Since is no earlier is then answered 304, and
// its iterator is not run. A zero time says nothing. Without a time, a stream is
// never answered 304.
func SetLastModified(ctx context.Context, modified time.Time) {
	if now := time.Now(); modified.After(now) {
		modified = now
	}
	if !modified.IsZero() {
		framework.ResponseHeader(ctx).Set("Last-Modified", modified.UTC().Format(http.TimeFormat))
	}
}
