package pipeline

import (
	"bytes"
	"io"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/batch"
)

// RawBody returns the request's bytes, out of their coding and their envelope.
// A fault in reading them decides the response.
func (x *Exchange) RawBody() io.ReadCloser {
	switch {
	case x.body == nil:
		return http.NoBody
	case x.body.source == nil:
		return io.NopCloser(bytes.NewReader(x.body.data))
	}
	return io.NopCloser(rawReader{x})
}

type rawReader struct{ x *Exchange }

func (r rawReader) Read(p []byte) (int, error) {
	n, err := r.x.body.source.Read(p)
	if err != nil && err != io.EOF {
		err = r.x.body.fail(r.x.readError(err))
	}
	return n, err
}

// respondRaw copies a reader to the client, and closes it. A nil one is 204.
func (x *Exchange) respondRaw(result reflect.Value) error {
	source, _ := reflect.TypeAssert[io.Reader](result)
	if closer, ok := source.(io.Closer); ok {
		defer closer.Close()
	}
	if source == nil && x.status == http.StatusOK {
		x.status = http.StatusNoContent
	}
	if settled, err := x.settle(source != nil); settled {
		return err
	}
	if x.request.Method == http.MethodHead {
		return x.send(int(x.status), x.response.contentType, nil)
	}
	x.prepareToStream()
	var hold int
	if x.opened != nil {
		hold = x.heldBytes()
	}
	for buffer := x.scratch(); x.ctx.Err() == nil; {
		buffer = slices.Grow(buffer, batch.Size)
		x.keep(buffer)
		n, err := source.Read(buffer[len(buffer):cap(buffer)])
		switch buffer = buffer[:len(buffer)+n]; {
		case err == io.EOF && (hold == 0 || len(buffer) <= hold):
			return x.sendRest(buffer)
		case err != nil && err != io.EOF:
			return err
		case len(buffer) > hold:
			if err := x.sendPart(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	return x.ctx.Err()
}
