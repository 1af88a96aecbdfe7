package pipeline

import (
	"net/http"
	"reflect"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

// An array is held up to this size, so that a failure is an ordinary error.
const heldArrayBytes = 1 << 20

// respondItems sends a sequence, or the one array that stands for it.
func (x *Exchange) respondItems(shape *binding.Body, items itemSource, sink *itemSink) error {
	sink.x = x
	if settled, err := x.settle(true); settled {
		return err
	}
	format := x.response.Format
	if format.IsSequence() {
		x.adviseProxies()
	}
	switch {
	case x.request.Method == http.MethodHead:
		return x.send(int(x.status), x.response.contentType, nil)
	case !format.Streams():
		return x.respondCollected(shape, items, sink)
	}

	x.prepareToStream()
	sink.writer = *framing.NewWriter(format, x.scratch())
	writer := &sink.writer
	defer func() { x.keep(writer.Buffer()) }()
	sink.sender.Start(writer, x.heldBytes(), sink)
	defer sink.sender.Stop() //nolint:errcheck // For a panic that aborts the response.
	failure := sink.drain(items)

	switch sendErr := sink.sender.Stop(); {
	case sendErr != nil:
		return sendErr
	case failure == nil:
		return x.sendRest(writer.Close())
	case !format.IsSequence(), !x.answered && sink.count == 0 && x.bodyFailure() != nil:
		return failure
	}
	return x.endWithFailure(writer.Close(), failure)
}

// adviseProxies asks that a stream be passed on at once, unless it may be stored:
// nginx stores only what it buffers.
func (x *Exchange) adviseProxies() {
	header := x.writer.Header()
	if !x.isStorableSequence() {
		header.Set("X-Accel-Buffering", "no")
	} else if header["Last-Modified"] == nil {
		// This comes after the request's conditions, so it never leads to a 304.
		header.Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
	}
}

func (x *Exchange) isStorableSequence() bool {
	return x.route.Config.Protocol.CachesSequences && x.isRead() && !forbidsStoring(x.writer.Header())
}

// respondCollected serves a codec that can only encode a whole list.
func (x *Exchange) respondCollected(shape *binding.Body, items itemSource, sink *itemSink) error {
	sink.list = reflect.New(shape.Whole).Elem()
	sink.list.Set(reflect.MakeSlice(shape.Whole, 0, 0))
	if err := sink.drain(items); err != nil {
		return err
	}
	return x.respond(&binding.Body{Kind: binding.Value, Type: shape.Whole}, sink.list.Addr().Interface(), sink.encode)
}

func (x *Exchange) heldBytes() int {
	switch {
	case x.opened != nil:
		return int(x.route.Config.Limits.SealedBytes)
	case x.response.IsSequence():
		return 0
	}
	return heldArrayBytes
}

// prepareToStream lets a response go out while the request is still coming in.
func (x *Exchange) prepareToStream() {
	if x.live == nil {
		x.goLive()
	}
	if x.body == nil || x.body.source == nil || x.body.wire.state() != nil {
		return
	}
	if x.request.ProtoMajor == 1 {
		_ = http.NewResponseController(x.writer).EnableFullDuplex() // Without it, reading fails and says so.
		// net/http cannot safely reuse a duplex connection whose body is left unread.
		x.writer.Header().Set("Connection", "close")
	}
	if x.request.Header.Get("Expect") != "" {
		_, _ = x.body.wire.Read(nil) // Sends 100 Continue, which cannot follow the status.
	}
}

// sendPart sends bytes of a body that is not finished.
func (x *Exchange) sendPart(data []byte) error {
	if x.opened != nil {
		return apierror.New(http.StatusRequestEntityTooLarge,
			"the response is larger than the limit of %s for an envelope: ask for less at a time", byteSize(x.route.Config.Limits.SealedBytes))
	}
	if !x.answered {
		header := x.writer.Header()
		x.addStandingHeaders(header)
		header["Content-Type"] = x.response.contentType
		x.adviseProxies()
		x.writeStatus(int(x.status))
	}
	if err := x.writeNow(data); err != nil {
		return errClientGone
	}
	return nil
}

// sendRest ends a body, which may be all of it.
func (x *Exchange) sendRest(data []byte) error {
	if !x.answered {
		return x.send(int(x.status), x.response.contentType, data)
	}
	if err := x.write(data); err != nil {
		return errClientGone
	}
	return nil
}

// endWithFailure ends a sequence with the item that reports failure.
func (x *Exchange) endWithFailure(waiting []byte, failure error) (err error) {
	reported := x.resolve(failure)
	if errorItem := x.route.Config.Protocol.ErrorItem; errorItem == nil {
		waiting, err = x.response.AppendFailure(waiting, errorbody.ItemOf(reported))
	} else {
		waiting, err = appendAny(waiting, x.response.Format, errorItem(reported))
	}
	switch isStorable := x.isStorableSequence(); {
	case err != nil:
		return reported
	case isStorable && x.answered:
		_ = x.writeNow(waiting) // The response is aborted either way.
		return reported
	case isStorable:
		dropSuccessHeaders(x.writer.Header())
		x.writer.Header().Set("Cache-Control", "no-store")
	}
	if err := x.sendRest(waiting); err != nil {
		return err
	}
	x.log(reported)
	return deliveredError{reported}
}
