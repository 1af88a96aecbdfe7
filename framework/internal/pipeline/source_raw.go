package pipeline

import (
	"bytes"
	"errors"
	"io"
	"reflect"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// rawSource hands the bytes to an io.Reader.
type rawSource struct{ body *binding.Body }

func newRawSource(body *binding.Body) source {
	if body.Shape.Kind != shape.Reader {
		return nil
	}
	return rawSource{body}
}

func (rawSource) formats(side *Side) ([]framing.Format, error) { return side.forBytes() }

func (s rawSource) prepare(*requestType, *Limits) (*shape.Shape, error) {
	if s.body.Shape.IsSeeker() {
		return nil, errors.New("a body cannot seek: make it an io.Reader")
	}
	return nil, nil
}

func (s rawSource) bind(x *Exchange, target reflect.Value, _ *requestType) error {
	if !x.content.isAbsent() || !s.body.Optional {
		target.Set(reflect.ValueOf(rawBody(x)))
	}
	return nil
}

// rawBody returns the request's bytes. An error in reading them decides the response.
func rawBody(x *Exchange) io.ReadCloser {
	if x.content.stream == nil {
		return io.NopCloser(bytes.NewReader(x.content.data))
	}
	return io.NopCloser(rawReader{x})
}

type rawReader struct{ x *Exchange }

func (r rawReader) Read(p []byte) (int, error) {
	stream := r.x.content.stream
	n, err := stream.reader.Read(p)
	if err != nil && err != io.EOF {
		err = stream.fail(readError(r.x, err))
	}
	return n, err
}
