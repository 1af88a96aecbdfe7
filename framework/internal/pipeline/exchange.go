package pipeline

import (
	"context"
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
)

// Store holds what the router's middleware kept for a request.
type Store interface{ Get(key string) any }

// Exchange is one request on its way. It may be reused for another, so user code
// is given its [Scope] and never the exchange itself.
type Exchange struct {
	ctx      context.Context
	scope    *Scope
	route    *Route
	request  *http.Request
	writer   http.ResponseWriter
	store    Store
	response *responseOffer   // nil until one is selected
	body     *requestBody     // nil where there is none
	opened   *envelope.Opened // nil for a plain request
	live     *liveness        // nil unless a body streams
	buffer   *buffer
	// room holds memory for body and live, where the route has set some aside.
	room struct {
		body *requestBody
		live *liveness
	}

	status int32
	// isReceived spares the end of a request a look at its body, where there is
	// none or it was read in one go.
	isReceived    bool
	touchedHeader bool
	// ownsCoding is set where a Content-Encoding would be the handler's, and not
	// that of middleware which compresses whatever is written.
	ownsCoding    bool
	headerIsFixed bool
	answered      bool
}

// Request returns the request, whose body is the pipeline's to read.
func (x *Exchange) Request() *http.Request { return x.request }

// EscapedPath returns the request's path as a URL spells it.
func (x *Exchange) EscapedPath() string {
	if url := x.request.URL; x.route.needsNoEscapes && url.RawPath == "" && url.Path == x.route.Descriptor.Path {
		return url.Path
	}
	return x.request.URL.EscapedPath()
}

// ResponseHeader returns the header to send. Once it is too late for that, it
// returns a spare one, so that a late caller races with nobody.
func (x *Exchange) ResponseHeader() http.Header {
	if x.headerIsFixed {
		return http.Header{}
	}
	header := x.writer.Header()
	if !x.touchedHeader {
		x.touchedHeader, x.ownsCoding = true, header["Content-Encoding"] == nil
	}
	return header
}

// SetStatus sets the status of a success.
func (x *Exchange) SetStatus(status int) {
	if !x.headerIsFixed {
		x.status = int32(status)
	}
}

func (x *Exchange) begin(route *Route, scope *Scope, w http.ResponseWriter, request *http.Request, store Store) {
	x.ctx, x.scope, x.route, x.status = request.Context(), scope, route, int32(route.Status)
	x.request, x.writer, x.store = request, w, store
	scope.Context, scope.exchange, scope.route, scope.request = x.ctx, x, route, request
}

// admit runs the stages that come before decoding, in the contract's order.
func (x *Exchange) admit() error {
	if refusal := x.selectResponseType(); refusal != nil {
		return x.refuseAccept(refusal)
	}
	if admit := x.route.Config.Protocol.Admit; admit != nil {
		if err := admit(x); err != nil {
			return err
		}
	}
	if err := x.receive(); err != nil {
		return err
	}
	if x.streams() {
		x.goLive()
		x.scope.Context = x.ctx
	}
	if x.route.Config.Authenticate == nil {
		return nil
	}
	return x.authenticate()
}

func (x *Exchange) authenticate() error {
	caller, err := x.route.Config.Authenticate(x.scope, x.request)
	if err == nil {
		x.scope.identify().caller = caller
		return nil
	}
	if known := x.recognize(err); known != nil {
		return known
	}
	return apierror.Unauthorized("the credentials are not valid").WithCause(err)
}

// finish is deferred. It answers a failure or a panic, and leaves the error in
// *result for the router's middleware to see.
func (x *Exchange) finish(result *error) {
	if cause := recover(); cause != nil || *result != nil {
		defer x.release()
		if cause != nil {
			*result = panicError(cause)
		}
		*result = x.fail(*result)
		return
	}
	x.release()
}

// panicError passes on the panic that asks net/http to drop the connection.
func panicError(cause any) error {
	if cause == http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way.
		panic(cause)
	}
	return apierror.Internal(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
}

// release ends what the request began, and parts the exchange from its scope.
func (x *Exchange) release() {
	if x.body != nil && !x.isReceived {
		x.body.abandon()
	}
	if x.live != nil {
		x.live.end()
	}
	x.scope.end()
}
