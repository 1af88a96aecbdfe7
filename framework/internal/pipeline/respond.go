package pipeline

import (
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strconv"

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
		line := x.NewHeaderLine()
		header["Content-Length"] = line.Of(strconv.AppendInt(line.Room(), int64(len(body)), 10))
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
