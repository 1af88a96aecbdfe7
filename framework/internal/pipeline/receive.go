package pipeline

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"reflect"
	"sync/atomic"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
)

// requestBody is a request's content, out of its coding and its envelope.
type requestBody struct {
	wire wireReader
	// offer is nil where the body turned out to be empty.
	offer   *requestOffer
	charset string
	// A single value is in data. A sequence or raw bytes wait in source.
	data   []byte
	source io.Reader
	// failure is a fault that was found while the handler read source.
	failure atomic.Pointer[apierror.Error]
}

// receive checks the request's type and size, and opens its envelope.
func (x *Exchange) receive() error {
	if x.isEnveloped() {
		return x.receiveEnveloped()
	}
	x.isReceived = x.isBodiless()
	// A route that takes none ignores the Content-Type of an absent body.
	if len(x.route.requests) > 0 || !x.isReceived {
		if err := x.receivePlain(); err != nil {
			return err
		}
	}
	if x.route.Descriptor.Capabilities.Envelope == capabilities.EnvelopeRequired {
		return x.refuseEnvelope(nil)
	}
	return nil
}

func (x *Exchange) receivePlain() (err error) {
	body, limits := x.startBody(), &x.route.Config.Limits
	contentType := x.contentType()
	if !x.selectRequestType(contentType) {
		if x.isBodiless() || x.request.ContentLength <= 0 && body.wire.isEmpty() {
			return nil
		}
		return x.refuseType(x.route.unsupportedType(contentType))
	}
	if body.offer.holdsMany() {
		source, err := x.openBody(limits.SequenceBytes)
		if err == nil {
			body.source = source
		}
		return err
	}
	var buffer []byte
	isPooled := x.route.Input != nil // A plain handler could keep the bytes.
	if isPooled {
		buffer = x.scratch()
	}
	if body.data, err = x.readWhole(buffer, limits.BodyBytes); isPooled && body.data != nil {
		x.keep(body.data)
	}
	return err
}

func (x *Exchange) selectRequestType(contentType string) bool {
	index, charset, ok := x.route.contentTypes.ContentType(contentType)
	if ok {
		x.body.offer, x.body.charset = &x.route.requests[index], charset
	}
	return ok
}

// holdsMany reports a sequence or raw bytes, which the handler reads as they come.
func (o *requestOffer) holdsMany() bool { return o.IsSequence() || o.Codec == nil }

// streams reports whether either body could take any length of time.
func (x *Exchange) streams() bool {
	route := x.route
	return route.Output.Kind > binding.Value || x.response.IsSequence() ||
		x.body != nil && x.body.source != nil ||
		route.Input == nil && route.Descriptor.Capabilities.SupportsSequenceResponse
}

// isBodiless reports a request that is known to have no body without reading.
func (x *Exchange) isBodiless() bool {
	r := x.request
	return r.ContentLength == 0 && (r.Body == http.NoBody || r.Body == nil || r.ProtoMajor > 1)
}

func (x *Exchange) startBody() *requestBody {
	x.body = roomOrNew(x.room.body)
	wire := &x.body.wire
	if x.isBodiless() {
		wire.ended = io.EOF
		return x.body
	}
	wire.source, wire.stall = x.request.Body, x.route.Config.Limits.Stall
	if x.request.ContentLength != 0 {
		wire.deadlines = readDeadlinesOf(x.writer)
	}
	return x.body
}

// bodyIsWrapped reports a body that middleware has put in place of the server's.
func (x *Exchange) bodyIsWrapped() bool {
	body := reflect.TypeOf(x.request.Body)
	return body == nil || body.Kind() != reflect.Pointer || body.Elem().PkgPath() != "net/http"
}

// openBody returns the inflated body, which fails past limit.
func (x *Exchange) openBody(limit int64) (*wireReader, error) {
	wire := &x.body.wire
	isGzip, err := x.isGzipped()
	if wire.limit, wire.remaining = limit, limit; isGzip {
		wire.remaining += limit/64 + 1<<10 // What does not compress grows a little.
	}
	switch {
	case err != nil:
		return nil, err
	case x.request.ContentLength > wire.remaining:
		return nil, tooLarge("the body", limit)
	case !isGzip:
		return wire, nil
	}
	source := &inflater{source: wire, mayBeInflated: x.request.ContentLength < 0 && x.bodyIsWrapped()}
	return &wireReader{source: source, limit: limit, remaining: limit}, nil
}

// readWhole appends the body to buffer, which grows with the bytes that arrive.
func (x *Exchange) readWhole(buffer []byte, limit int64) ([]byte, error) {
	source, err := x.openBody(limit)
	if err != nil {
		return nil, err
	}
	wire := &x.body.wire
	// Only a stream may outlive the server's own timeout.
	if server, ok := x.ctx.Value(http.ServerContextKey).(*http.Server); ok && server.ReadTimeout > 0 {
		wire.notAfter = deadlineIn(server.ReadTimeout)
	}
	declared := x.request.ContentLength
	if source != wire {
		declared = -1
	}
	if buffer, err = source.appendAll(buffer, declared); err != nil {
		return nil, x.readError(err)
	}
	x.isReceived = source == wire
	return buffer, nil
}

// readError says why a body could not be read. That is never the server's fault.
func (x *Exchange) readError(err error) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	if exceeded, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge("the body", exceeded.Limit)
	}
	if translated := x.route.Config.Table.router.Translate(err); translated != nil {
		return translated
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return apierror.New(http.StatusRequestTimeout, "the body did not arrive in time: the limit without progress is %v", x.route.Config.Limits.Stall)
	}
	return apierror.BadRequest("the body was cut off before its end")
}

func (b *requestBody) abandon() { b.wire.end(http.ErrBodyReadAfterClose, lingerTime) }

func tooLarge(what string, limit int64) *apierror.Error {
	return apierror.New(http.StatusRequestEntityTooLarge, "%s is larger than the limit of %s", what, byteSize(limit))
}

func byteSize(n int64) string {
	for i, unit := range []string{"GiB", "MiB", "KiB"} {
		if size := int64(1) << (30 - 10*i); n >= size && n%size == 0 {
			return fmt.Sprintf("%d %s (%d bytes)", n/size, unit, n)
		}
	}
	return fmt.Sprintf("%d bytes", n)
}
