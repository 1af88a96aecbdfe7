package pipeline

import (
	"errors"
	"net/http"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// valueSource decodes one value.
type valueSource struct{ body *binding.Body }

func (valueSource) formats(side *Side) ([]framing.Format, error) {
	return side.forValue("make the Body an iter.Seq2[T, error]")
}

func (s valueSource) prepare(t *requestType, _ *Limits) (_ *shape.Shape, err error) {
	t.decode, err = codecs.DecoderFor(t.Codec, s.body.Shape.Type)
	return s.body.Shape.Indirect(), err // A pointer only says that the body may be left out.
}

func (s valueSource) bind(x *Exchange, target reflect.Value, t *requestType) error {
	switch {
	case !x.content.isAbsent():
		return decodeValue(x, target.Addr().Interface(), t.decode)
	case s.body.Optional:
		return nil
	}
	return missingBody(x)
}

func decodeValue(x *Exchange, pointer any, decode codecs.Decoder) error {
	options := x.route.config.decodeOptions()
	options.Charset = x.content.charset
	if err := decode(x.content.data, pointer, options); err != nil {
		return decodeError(err, "")
	}
	return nil
}

// DecodeFromURL decodes a value that came in the URL, under the limits of a body.
// subject names it in messages.
func DecodeFromURL(x *Exchange, subject string, data []byte, codec codecs.Codec, pointer any) error {
	config := &x.route.config
	if int64(len(data)) > config.Limits.BodyBytes {
		return apierror.New(http.StatusRequestURITooLong, "%s", reqbody.TooLarge(subject, config.Limits.BodyBytes).Message)
	}
	err := codec.Decode(data, pointer, config.decodeOptions())
	if err == nil {
		return nil
	}
	bad := decodeError(err, "")
	if cause, ok := errors.AsType[*codecs.DecodeError](err); ok && cause.Field == "" {
		bad.Message = subject + " " + cause.Message
	}
	return bad
}
