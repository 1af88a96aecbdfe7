package pipeline

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// valueSink encodes one value before it writes the status, so that a value which
// cannot be encoded is a 500.
type valueSink struct{ result *shape.Shape }

func (valueSink) formats(side *Side) ([]framing.Format, error) {
	return side.forValue("return a slice, or use HandleSeq")
}

func (s valueSink) prepare(t *responseType) (_ *shape.Shape, err error) {
	t.encode, err = codecs.EncoderFor(t.Codec, s.result.Type)
	return s.result, err
}

func (valueSink) streams(*operation.Operation) bool { return false }

func (valueSink) send(x *Exchange, result any, t *responseType) error {
	done, err := sendIfNoContent(x, true)
	if done {
		return err
	}
	return sendValue(x, result, t)
}

func sendValue(x *Exchange, pointer any, t *responseType) error {
	body, err := t.AppendValue(x.scratch(), t.encode, pointer)
	if err != nil {
		return encodeError(err)
	}
	x.buffer.keep(body)
	if caching := x.route.config.Protocol.Caching; caching != nil && isRead(x) {
		caching.TagValue(x.writer.Header(), t.MediaType, body)
		done, err := sendIfConditional(x)
		if done {
			return err
		}
	}
	return send(x, int(x.status), t.contentType, body)
}

// emptySink serves the result struct{}. It has formats for the sake of errors.
type emptySink struct{ valueSink }

func newEmptySink(result *shape.Shape) sink {
	if result != shape.For[struct{}]() {
		return nil
	}
	return emptySink{}
}

func (emptySink) prepare(*responseType) (*shape.Shape, error) { return nil, nil }

func (emptySink) send(x *Exchange, _ any, _ *responseType) error {
	_, err := sendIfNoContent(x, false)
	return err
}
