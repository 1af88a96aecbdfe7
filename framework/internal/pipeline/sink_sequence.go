package pipeline

import (
	"context"
	"net/http"
	"reflect"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/batch"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/eventstream"
	"github.com/cratewire/cratewire/internal/shape"
)

// An array is held up to this size, so that a failure is an ordinary error.
const heldArrayBytes = 1 << 20

// After eventSilence an event stream sends a comment. So no proxy takes it for dead, and
// a client that has gone is noticed.
const (
	eventSilence = 15 * time.Second
	eventComment = ":\n\n"
)

// sequenceSink sends the items of an iterator or a slice, as a sequence or as one array.
type sequenceSink struct{ result *shape.Shape }

func newSequenceSink(result *shape.Shape) sink {
	if result.Kind != shape.Sequence {
		return nil
	}
	return sequenceSink{result}
}

func (sequenceSink) formats(side *Side) ([]framing.Format, error) { return side.forSequence() }

func (s sequenceSink) prepare(t *responseType) (content *shape.Shape, err error) {
	item := s.result.Elem
	list := shape.Of(reflect.SliceOf(item.Type))
	encoded := item
	if !t.Streams() {
		encoded = list
	}
	t.encode, err = codecs.EncoderFor(t.Codec, encoded.Type)
	if t.IsSequence() {
		return item, err
	}
	return list, err
}

func (sequenceSink) streams(*operation.Operation) bool { return true }

// send also takes a [binding.Items] as its result, which needs no reflection.
func (s sequenceSink) send(x *Exchange, result any, t *responseType) error {
	if s.result.Kind == shape.Slice {
		defer x.SetHandlerContext(x)() // The handler's work is done, so its timeout cuts nothing off.
	}
	items, ok := result.(binding.Items)
	if !ok {
		items = binding.ItemsOf(reflect.ValueOf(result).Elem())
	}
	done, err := sendIfNoItems(x, t)
	if done {
		return err
	}
	if !t.Streams() {
		return s.sendCollected(x, items, t)
	}
	prepareToStream(x)
	return sendItems(x, items, t, Frame{})
}

// sendIfNoItems is [sendIfNoContent] for a result whose items HEAD does not read.
func sendIfNoItems(x *Exchange, t *responseType) (done bool, err error) {
	done, err = sendIfNoContent(x, true)
	if done {
		return true, err
	}
	if t.IsSequence() {
		adviseProxies(x)
	}
	if x.Request.Method == http.MethodHead {
		return true, send(x, int(x.status), t.contentType, nil)
	}
	return false, nil
}

// sendCollected serves a codec that can only encode a whole list.
func (s sequenceSink) sendCollected(x *Exchange, items binding.Items, t *responseType) error {
	list := reflect.New(reflect.SliceOf(s.result.Elem.Type)).Elem()
	list.Set(reflect.MakeSlice(list.Type(), 0, 0))
	_, err := drain(x, items, func(pointer any) error {
		list.Set(reflect.Append(list, reflect.ValueOf(pointer).Elem()))
		return nil
	})
	if err != nil {
		return err
	}
	return sendValue(x, list.Addr().Interface(), t)
}

// sendItems lets a request that is not yet a stream become one with its first part.
func sendItems(x *Exchange, items binding.Items, t *responseType, frame Frame) error {
	hold := x.output.heldBytes(x)
	if hold == 0 && !t.IsSequence() {
		hold = heldArrayBytes
	}
	writer := framing.NewWriter(t.Format, x.scratch())
	defer func() { x.buffer.keep(writer.Buffer()) }()
	var sender batch.Sender
	sender.Start(writer, hold, func(data []byte) error {
		if x.live == nil {
			prepareToStream(x)
		}
		return x.output.sendPart(x, frame.open(x, data))
	})
	if t.Framing == framing.Events {
		sender.KeepAlive(eventSilence, []byte(eventComment))
	}
	defer sender.Stop() //nolint:errcheck // For a panic that aborts the response.
	sent := 0
	count, failure := drain(x, items, func(pointer any) error {
		err := sender.Append(t.encode, pointer)
		if err == nil && t.Framing == framing.Events && !eventstream.IsCheckpoint(pointer) {
			sent++
		}
		return err
	})

	sendErr := sender.Stop()
	switch {
	case sendErr != nil:
		return sendErr
	case failure == nil:
		return sendRest(x, append(frame.open(x, writer.Close()), frame.After...))
	case !t.IsSequence(), !x.isAnswered && count == 0 && x.content.err() != nil:
		return failure
	}
	encoding := x.Operation.Errors
	if counting, ok := encoding.(errorbody.Counting); ok {
		encoding = counting.After(sent)
	}
	return endWithError(x, encoding, writer.Close(), failure)
}

// drain passes each item to take. It returns their count, and why they did not end well.
func drain(x *Exchange, items binding.Items, take func(pointer any) error) (count int, err error) {
	var takeErr error
	isClosed := false // An iterator may go on after it was told to stop, or keep its yield.
	defer func() {
		isClosed = true
		if cause := recover(); cause != nil {
			err = panicError(cause)
		}
	}()
	ctx := x.ctx()
	err = items(func(pointer any) bool {
		if !isClosed {
			count++
			takeErr = take(pointer)
			isClosed = takeErr != nil || ctx.Err() != nil
		}
		return !isClosed
	})
	switch bodyErr := x.content.err(); {
	case bodyErr != nil:
		return count, bodyErr
	case err != nil:
		return count, err
	case takeErr != nil:
		return count, encodeError(takeErr)
	}
	// An iterator that stops quietly on cancellation has not reached its end.
	return count, context.Cause(ctx)
}

// endWithError ends a sequence with the item that reports failure.
func endWithError(x *Exchange, encoding errorbody.Encoding, waiting []byte, failure error) error {
	reported := x.Resolve(failure)
	withItem, err := encoding.AppendItem(waiting, x.responseType.Format, reported)
	if err != nil && reported.Data != nil {
		return endWithError(x, encoding, waiting, dataError(reported, err))
	}
	waiting = withItem
	switch isStorable := isStorableSequence(x); {
	case err != nil:
		return reported
	case isStorable && x.isAnswered:
		// It is cut off after its error item, so that no cache takes it for a result.
		_ = x.output.sendPart(x, waiting)
		return reported
	case isStorable:
		dropSuccessHeaders(x.writer.Header())
		x.writer.Header().Set("Cache-Control", "no-store")
	}
	// The item tells the client that nothing follows, so the wait keeps nobody.
	if err := endBody(x, waiting, x.route.config.Limits.Stall); err != nil {
		return err
	}
	logError(x, reported)
	return answeredError{reported}
}
