package pipeline

import (
	"reflect"

	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// listSink sends a slice as one value, or item by item under a sequence type.
type listSink struct{ valueSink }

func newListSink(result *shape.Shape) sink {
	if !isList(result) {
		return nil
	}
	return listSink{valueSink{result}}
}

// isList reports a slice whose elements can travel as a sequence, which bytes cannot.
func isList(s *shape.Shape) bool { return s.Kind == shape.Slice && s.Elem.Type.Kind() != reflect.Uint8 }

func (listSink) formats(side *Side) ([]framing.Format, error) { return side.forList() }

func (s listSink) prepare(t *responseType) (*shape.Shape, error) { return s.in(t).prepare(t) }

func (s listSink) send(x *Exchange, result any, t *responseType) error {
	return s.in(t).send(x, result, t)
}

func (s listSink) in(t *responseType) sink {
	if t.IsSequence() {
		return sequenceSink{s.result}
	}
	return s.valueSink
}
