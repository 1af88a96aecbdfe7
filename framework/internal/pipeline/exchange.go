package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime/debug"
	"sync"
	"time"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
)

// Store holds what the router's middleware kept for a request.
type Store interface{ Get(key string) any }

// Incoming is a request as the router hands it over.
type Incoming struct {
	Writer  http.ResponseWriter
	Request *http.Request
	Store   Store
	// PathValues are decoded, and stand in the order of the path.
	PathValues []string
}

// Exchange is one request on its way, and its handler's context. A handler may
// keep its context, so an exchange is never reused.
type Exchange struct {
	context.Context

	route    *Route
	request  *http.Request
	writer   http.ResponseWriter
	store    Store
	caller   any
	response *responseOffer   // nil until one is selected
	body     *requestBody     // nil where there is none
	opened   *envelope.Opened // nil for a plain request
	live     *liveness        // nil unless a body streams
	buffer   *[]byte
	length   contentLength

	status        int32
	touchedHeader bool
	// ownsCoding is set where a Content-Encoding would be the handler's, and not
	// that of middleware which compresses whatever is written.
	ownsCoding    bool
	headerIsFixed bool
	answered      bool
}

type exchangeKey struct{}

// From returns the exchange that ctx derives from, or nil.
func From(ctx context.Context) *Exchange {
	if x, ok := ctx.(*Exchange); ok {
		return x
	}
	x, _ := ctx.Value(exchangeKey{}).(*Exchange)
	return x
}

// Value implements [context.Context].
func (x *Exchange) Value(key any) any {
	if key == (exchangeKey{}) {
		return x
	}
	return x.Context.Value(key)
}

// Route returns the route that is being served.
func (x *Exchange) Route() *Route { return x.route }

// Request returns the request, whose body is the pipeline's to read.
func (x *Exchange) Request() *http.Request { return x.request }

// Caller returns what the authenticator found, or nil.
func (x *Exchange) Caller() any { return x.caller }

// Opened returns the content of the request's envelope, or nil.
func (x *Exchange) Opened() *envelope.Opened { return x.opened }

// Stored returns what middleware kept under key, while the request lasts.
func (x *Exchange) Stored(key string) any {
	if x.store == nil {
		return nil
	}
	return x.store.Get(key)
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

func (x *Exchange) begin(route *Route, in *Incoming) {
	x.Context, x.route, x.status = in.Request.Context(), route, int32(route.Status)
	x.request, x.writer, x.store = in.Request, in.Writer, in.Store
}

// admit runs the stages that come before decoding, in the contract's order.
func (x *Exchange) admit() error {
	if err := x.negotiate(); err != nil {
		return err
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
	}
	return x.authenticate()
}

func (x *Exchange) authenticate() (err error) {
	if x.route.Config.Authenticate == nil {
		return nil
	}
	if x.caller, err = x.route.Config.Authenticate(x, x.request); err == nil {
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

// release lets go of what the router will reuse for other requests.
func (x *Exchange) release() {
	if x.body != nil {
		x.body.abandon()
	}
	if x.live != nil {
		x.live.end()
	}
	if x.buffer != nil && cap(*x.buffer) <= maxPooledBytes {
		buffers.Put(x.buffer)
	}
	x.writer, x.store, x.buffer = nil, nil, nil
	if !x.headerIsFixed {
		x.headerIsFixed = true
	}
}

const maxPooledBytes = 2 << 20

var buffers = sync.Pool{New: func() any { return new(make([]byte, 0, 4<<10)) }}

// scratch returns the exchange's buffer, emptied. Store it back after growing it.
func (x *Exchange) scratch() []byte {
	if x.buffer == nil {
		x.buffer = buffers.Get().(*[]byte)
	}
	return (*x.buffer)[:0]
}

// liveness is the part of an exchange that lasts as long as it makes progress.
type liveness struct {
	cancel    context.CancelCauseFunc
	unhook    func() bool
	deadlines writeDeadliner // nil where the writer has none
}

var errShuttingDown = apierror.Unavailable("the service is shutting down")

// goLive trades the server's fixed timeouts for the limit on stalling, and lets
// EndStreams reach the exchange.
func (x *Exchange) goLive() {
	ctx, cancel := context.WithCancelCause(x.Context)
	body := x.body
	x.Context, x.live = ctx, &liveness{cancel: cancel, deadlines: findWriter[writeDeadliner](x.writer)}
	x.live.unhook = context.AfterFunc(x.route.Config.Table.ending, func() {
		cancel(errShuttingDown)
		if body != nil {
			body.wire.end(errShuttingDown, 0)
		}
	})
	x.live.setDeadline(time.Time{})
}

func (l *liveness) setDeadline(deadline time.Time) {
	if l.deadlines != nil {
		_ = l.deadlines.SetWriteDeadline(deadline) // A connection that refuses it fails the write too.
	}
}

// cut fails the rest of the response, its end included, and reports whether it could.
func (l *liveness) cut() bool {
	if l == nil || l.deadlines == nil {
		return false
	}
	err := l.deadlines.SetWriteDeadline(time.Unix(1, 0))
	return err == nil || errors.Is(err, net.ErrClosed)
}

func (l *liveness) end() {
	l.unhook()
	l.cancel(nil)
}
