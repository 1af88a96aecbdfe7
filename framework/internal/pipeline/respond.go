package pipeline

import (
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
)

// respond sends a handler's result.
func (x *Exchange) respond(shape *binding.Body, pointer any, encode codecs.Encoder) error {
	switch {
	case shape.Kind == binding.Raw:
		return x.respondRaw(reflect.ValueOf(pointer).Elem())
	case shape.Kind == binding.Sequence, x.response.IsSequence() && isList(shape):
		return x.respondItems(shape, reflectedItems(binding.ItemsOf(reflect.ValueOf(pointer).Elem())), &itemSink{encode: encode})
	}
	return x.respondValue(shape.Kind != binding.NoBody, pointer, encode)
}

func (x *Exchange) respondValue(hasContent bool, pointer any, encode codecs.Encoder) error {
	if settled, err := x.settle(hasContent); settled {
		return err
	}
	body, err := x.response.AppendValue(x.scratch(), encode, pointer)
	if err != nil {
		return encodeError(err)
	}
	x.keep(body)
	if x.route.Config.Protocol.DigestETag && x.isUnchangedByDigest(body) {
		return x.send(http.StatusNotModified, nil, nil)
	}
	return x.send(int(x.status), x.response.contentType, body)
}

// settle ends the handler's turn, and answers if the response has no content.
func (x *Exchange) settle(hasContent bool) (settled bool, err error) {
	x.headerIsFixed = true
	switch status, failure := int(x.status), x.bodyFailure(); {
	case failure != nil:
		return true, failure
	case status < http.StatusOK || status > 599:
		return true, apierror.Internal(fmt.Errorf("the handler set the status %d", status))
	case x.touchedHeader && x.isUnchanged():
		return true, x.send(http.StatusNotModified, nil, nil)
	case !hasContent, !statusAllowsBody(status):
		return true, x.send(status, nil, nil)
	}
	return false, nil
}

func encodeError(err error) error {
	return apierror.Internal(fmt.Errorf("encoding the response: %w", err))
}

// net/http finds the length of a body up to this size by itself.
const selfMeasuredBytes = 2 << 10

// send seals and writes a whole response. It fails only if nothing was written.
func (x *Exchange) send(status int, contentType []string, body []byte) (err error) {
	header := x.writer.Header()
	x.addStandingHeaders(header)
	if contentType != nil {
		header["Content-Type"] = contentType
	}
	if x.opened != nil {
		if body, err = x.seal(status, body); err != nil {
			return err
		}
	}
	allowsBody := x.allowsBody(status)
	if len(body) > selfMeasuredBytes || len(body) > 0 && !allowsBody {
		header["Content-Length"] = x.contentLength(len(body))
	}
	if !x.isReceived {
		x.leaveBody(header)
	}
	x.writeStatus(status)
	// Given no bytes, Echo's Gzip would still name a type for them.
	if allowsBody && len(body) > 0 {
		_ = x.write(body) // A client that has left cannot be told.
	}
	return nil
}

func (x *Exchange) writeStatus(status int) {
	if x.answered = true; x.response != nil {
		x.response.sent.Add(1)
	}
	x.writer.WriteHeader(status)
}

func (x *Exchange) allowsBody(status int) bool {
	return statusAllowsBody(status) && x.request.Method != http.MethodHead
}

func statusAllowsBody(status int) bool {
	return status != http.StatusNoContent && status != http.StatusResetContent && status != http.StatusNotModified
}

// leaveBody keeps net/http from waiting long for a body that nobody will read.
func (x *Exchange) leaveBody(header http.Header) {
	if x.body == nil {
		if x.isBodiless() {
			return
		}
		x.startBody()
	}
	if x.body.wire.state() == io.EOF {
		return
	}
	// If middleware has read the body to its end, the deadline could pass on a
	// connection that net/http takes for idle, and cancel all its later requests.
	length := x.request.ContentLength
	if x.request.ProtoMajor == 1 && (length < 0 || x.body.wire.hasFailed() || length > 0 && x.bodyIsWrapped()) {
		header.Set("Connection", "close")
	}
	x.body.abandon()
}

// Responses share these values. They have no spare capacity, so Add copies them.
var (
	varyAccept = []string{"Accept"}
	noSniff    = []string{"nosniff"}
)

func (x *Exchange) addStandingHeaders(header http.Header) {
	if len(header) == 0 || header["Vary"] == nil {
		header["Vary"] = varyAccept
	} else if !variesByAccept(header["Vary"]) {
		header.Add("Vary", "Accept")
	}
	header["X-Content-Type-Options"] = noSniff
	if x.route.Config.Header != nil {
		share(header, x.route.Config.Header)
	}
	if x.route.Config.Protocol.Header != nil {
		x.route.AddProtocolHeader(header)
	}
}

// AddProtocolHeader sets what the route's protocol asks of every response.
func (r *Route) AddProtocolHeader(header http.Header) { share(header, r.Config.Protocol.Header) }

func share(header, standing http.Header) {
	for name, values := range standing {
		header[name] = slices.Clip(values)
	}
}

func variesByAccept(lines []string) bool {
	for name := range strings.SplitSeq(joinedHeader(lines), ",") {
		if strings.EqualFold(strings.TrimSpace(name), "Accept") {
			return true
		}
	}
	return false
}

// lengthHeader is the memory of a Content-Length, which outlives the exchange.
type lengthHeader struct {
	values [1]string
	digits [16]byte
}

func (x *Exchange) contentLength(length int) []string {
	header := x.memory().lengths.next()
	digits := strconv.AppendInt(header.digits[:0], int64(length), 10)
	header.values[0] = unsafe.String(&digits[0], len(digits))
	return header.values[:]
}
