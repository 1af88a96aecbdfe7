package pipeline

import (
	"context"
	"net/http"

	"github.com/cratewire/cratewire/framework/internal/live"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/headerlist"
	"github.com/cratewire/cratewire/internal/incoming"
)

// Exchange is the state of one request, which the steps fill in turn. It is also the
// handler's context. It is never reused: only its buffer goes back to a pool.
type Exchange struct {
	scope.Scope
	route  *Route
	writer http.ResponseWriter
	call   call // nil for a plain handler
	// content is nil where the request has no body, and the route takes none.
	content *content

	// handlerContext is nil unless a step has derived one from the exchange.
	handlerContext context.Context

	responseType *responseType // nil until one is selected
	output       output
	live         *live.Stream // nil unless a body streams
	buffer       *buffer

	// status is that of a success, once the handler has returned.
	status int32
	// hadCoding is set where the Content-Encoding is that of middleware, which
	// compresses whatever is written. Any other is the handler's.
	hadCoding bool
	// variesByCoding is set where middleware has put Accept-Encoding in Vary. Echo's Gzip
	// gives no other sign before it compresses.
	variesByCoding bool
	isAnswered     bool
	// outgrowsTag is set where the body can change while its validators stay the same.
	outgrowsTag bool
}

type exchangeKey = incoming.ExchangeKey

// From returns the exchange of ctx's request while that lasts, or nil.
func From(ctx context.Context) *Exchange {
	x, _ := ctx.Value(exchangeKey{}).(*Exchange)
	if x == nil || x.HasEnded() {
		return nil
	}
	return x
}

// Value implements [context.Context].
func (x *Exchange) Value(key any) any {
	if key == (exchangeKey{}) {
		return x
	}
	return x.Scope.Value(key)
}

// ResponseFormat returns the negotiated format, for a handler.
func (x *Exchange) ResponseFormat() framing.Format { return x.responseType.Format }

// Validator implements [validate.Env].
func (x *Exchange) Validator() validate.Validator { return x.route.service.router.Validator() }

func (x *Exchange) begin(route *Route, w http.ResponseWriter, request *http.Request, store scope.Store) {
	header := w.Header()
	x.Begin(route.Operation, request, header, store)
	x.route = route
	x.writer = w
	x.output = connection{}
	x.hadCoding = len(header) > 0 && header["Content-Encoding"] != nil
	x.variesByCoding = len(header) > 0 && headerlist.Contains(header["Vary"], "Accept-Encoding")
	if len(route.requestTypes) > 0 || !reqbody.IsAbsent(request) {
		x.content = new(content)
	}
}

// finish is deferred. It answers an error or a panic, and leaves the error in
// *result for the router's middleware to see.
func (x *Exchange) finish(result *error) {
	defer x.end()
	if cause := recover(); cause != nil {
		*result = panicError(cause)
	}
	if *result != nil {
		*result = fail(x, *result)
	}
}

// end stops what the request began.
func (x *Exchange) end() {
	if !x.route.isInner {
		x.route.service.router.Answered(x.route, &x.Scope)
	}
	x.End()
	if x.content != nil {
		x.content.body.Close(x.Request)
		x.content.data = nil
		if x.content.form != nil {
			x.content.form.parts.Remove()
		}
	}
	if x.live != nil {
		x.live.Close()
	}
	if x.buffer != nil {
		x.route.buffers.put(x.buffer)
		x.buffer = nil
	}
}

// HandlerContext returns what the handler is given: the exchange, or a context derived from it.
func (x *Exchange) HandlerContext() context.Context {
	if x.handlerContext != nil {
		return x.handlerContext
	}
	return x
}

// SetHandlerContext gives the handler a context derived from [Exchange.HandlerContext].
// Call restore before that context is cancelled, or it would seem that the client has left.
func (x *Exchange) SetHandlerContext(ctx context.Context) (restore func()) {
	previous := x.handlerContext
	x.handlerContext = ctx
	return func() { x.handlerContext = previous }
}

// ctx returns the context that ends when the request should stop.
func (x *Exchange) ctx() context.Context {
	if x.handlerContext != nil {
		return x.handlerContext
	}
	return x.requestContext()
}

// requestContext is [Exchange.ctx] without the handler's timeout, for work on a result.
func (x *Exchange) requestContext() context.Context {
	if x.live != nil {
		return x.live
	}
	return x.Context
}

// scratch returns the exchange's buffer, emptied. Pass it to x.buffer.keep once it is filled.
func (x *Exchange) scratch() []byte {
	if x.buffer == nil {
		x.buffer = x.route.buffers.get()
	}
	return x.buffer.bytes[:0]
}
