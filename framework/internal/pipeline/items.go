package pipeline

import (
	"context"
	"iter"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/batch"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framing"
)

// itemSource is a handler's items. It returns the error that ended them.
type itemSource interface{ runInto(*itemSink) error }

type reflectedItems binding.Items

func (items reflectedItems) runInto(sink *itemSink) error { return items(sink.take) }

type typedItems[Item any] struct {
	sequence iter.Seq2[Item, error]
	item     Item // Encoders take a pointer.
	err      error
}

// runInto calls the iterator by hand, since a range loop would allocate its state.
func (t *typedItems[Item]) runInto(sink *itemSink) error {
	if t.sequence == nil {
		return nil
	}
	t.sequence(func(item Item, err error) bool {
		if sink.isClosed {
			return false
		}
		if err != nil {
			t.err, sink.isClosed = err, true
			return false
		}
		t.item = item
		return sink.take(&t.item)
	})
	return t.err
}

// itemSink encodes and sends a response's items, or collects them in list.
type itemSink struct {
	x      *Exchange
	encode codecs.Encoder
	writer framing.Writer
	sender batch.Sender
	list   reflect.Value

	count    int
	err      error
	isClosed bool
}

// take reports whether it wants more items.
func (s *itemSink) take(pointer any) bool {
	if s.count++; s.list.IsValid() {
		s.list.Set(reflect.Append(s.list, reflect.ValueOf(pointer).Elem()))
	} else if err := s.sender.Append(s.encode, pointer); err != nil {
		s.err = err
	}
	s.isClosed = s.err != nil || s.x.ctx.Err() != nil
	return !s.isClosed
}

// Send implements [batch.Output].
func (s *itemSink) Send(data []byte) error { return s.x.sendPart(data) }

// drain runs the handler's iterator, and returns why it did not end well.
func (s *itemSink) drain(items itemSource) (err error) {
	defer func() {
		s.isClosed = true
		if cause := recover(); cause != nil {
			err = panicError(cause)
		}
	}()
	err = items.runInto(s)
	switch failure := s.x.bodyFailure(); {
	case failure != nil:
		return failure
	case err != nil:
		return err
	case s.err != nil:
		return encodeError(s.err)
	}
	// An iterator that stops quietly on cancellation has not reached its end.
	return context.Cause(s.x.ctx)
}
