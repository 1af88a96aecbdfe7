package pipeline

import (
	"errors"
	"io"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
	"github.com/cratewire/cratewire/internal/shape"
)

// sequenceSource gives an iter.Seq2[T, error] the items of a sequence as they arrive,
// or those of one array.
type sequenceSource struct{ body *binding.Body }

func newSequenceSource(body *binding.Body) source {
	if body.Shape.Kind != shape.Sequence {
		return nil
	}
	return sequenceSource{body}
}

func (sequenceSource) formats(side *Side) ([]framing.Format, error) { return side.forSequence() }

func (s sequenceSource) prepare(t *requestType, _ *Limits) (content *shape.Shape, err error) {
	content = s.body.Whole
	if t.IsSequence() {
		content = s.body.Shape.Elem
	}
	t.decode, err = codecs.DecoderFor(t.Codec, content.Type)
	return content, err
}

func (s sequenceSource) bind(x *Exchange, target reflect.Value, t *requestType) error {
	switch {
	case x.content.stream != nil:
		s.body.SetSequence(target, itemReader(x, x.content.stream.reader, s.body.Shape.Elem, t))
	case !x.content.isAbsent():
		return s.bindArray(x, target, t)
	case s.body.Optional:
		s.body.SetSequence(target, func(reflect.Value) error { return io.EOF })
	default:
		return missingBody(x)
	}
	return nil
}

// bindArray checks all the items before the handler runs.
func (s sequenceSource) bindArray(x *Exchange, target reflect.Value, t *requestType) error {
	whole := reflect.New(s.body.Whole.Type)
	if err := decodeValue(x, whole.Interface(), t.decode); err != nil {
		return err
	}
	list := s.body.List(whole.Elem())
	if invalid := x.Validate(shape.Of(list.Type()), list); invalid != nil {
		return validate.Locate(invalid, s.body.Key)
	}
	next := 0
	s.body.SetSequence(target, func(item reflect.Value) error {
		if next == list.Len() {
			return io.EOF
		}
		item.Set(list.Index(next))
		next++
		return nil
	})
	return nil
}

// itemReader returns a function that decodes and validates the next item in body.
// Its first error decides the response.
func itemReader(x *Exchange, body io.Reader, itemShape *shape.Shape, t *requestType) func(item reflect.Value) error {
	items := encodedItems(x, body, t)
	options := x.route.config.decodeOptions()
	options.DecodedBytes = new(int64)
	stream := x.content.stream
	index := -1
	return func(item reflect.Value) error {
		if err := stream.err.Load(); err != nil {
			return err
		}
		index++
		data, err := items.Next()
		if err == io.EOF {
			return io.EOF
		}
		if err != nil {
			return stream.fail(framingError(x, err, validate.IndexPath("", index)))
		}
		freeLargeItem(*options.DecodedBytes)
		*options.DecodedBytes = 0
		if err := t.decode(data, item.Addr().Interface(), options); err != nil {
			return stream.fail(decodeError(explainLine(err, t, data, index), validate.IndexPath("", index)))
		}
		if invalid := x.Validate(itemShape, item); invalid != nil {
			return stream.fail(validate.Locate(invalid, validate.IndexPath("", index)))
		}
		return nil
	}
}

// encodedItems returns the reader that finds the items in body.
func encodedItems(x *Exchange, body io.Reader, t *requestType) *framing.Reader {
	if t.Codec.MediaType() == codecs.MediaTypeJSON {
		body = charset.NewReader(body, x.content.charset)
	}
	return framing.NewReader(t.Format, body, int(x.route.config.Limits.BodyBytes))
}

// framingError says why the item at path could not be found in the body.
func framingError(x *Exchange, err error, path string) *apierror.Error {
	if text, ok := errors.AsType[*charset.Error](err); ok {
		err = &codecs.DecodeError{Message: text.Message}
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		err = &codecs.DecodeError{Message: "was cut off before its end"}
	}
	if _, ok := errors.AsType[*codecs.DecodeError](err); ok {
		return decodeError(err, path)
	}
	if errors.Is(err, framing.ErrItemTooLarge) {
		tooLarge := reqbody.TooLarge("item "+path, x.route.config.Limits.BodyBytes)
		if x.content.requestType.MediaType == framing.MediaTypeNDJSON {
			tooLarge.Message += "; " + oneItemPerLine
		}
		return tooLarge
	}
	return readError(x, err)
}
