package pipeline

import (
	"io"
	"maps"
	"net/http"
	"reflect"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/internal/shape"
)

// responseSink sets the status and the headers of a result that embeds framework.Response.
// The sink that it embeds sends the Body.
type responseSink struct {
	sink
	output *binding.Output
}

// sinkForResult is [sinkFor] for a handler's whole result. Its error says how to fix the type.
func sinkForResult(result *shape.Shape) (sink, *binding.Output, error) {
	output, err := binding.OutputFor(result)
	if output == nil {
		return sinkFor(result), nil, err
	}
	return responseSink{sinkFor(output.Body), output}, output, nil
}

func (s responseSink) send(x *Exchange, result any, t *responseType) error {
	fields := s.output.Struct(reflect.ValueOf(result).Elem())
	body := s.output.BodyIn(fields)
	undo, err := s.setHead(x, fields)
	if err != nil {
		closeReader(s.output.Body, body)
		return apierror.Internal(err)
	}
	hasFailed := true // So it stays if the body's encoder or reader panics.
	defer func() {
		if hasFailed && !x.isAnswered {
			undo() // An error is not the result, and must not set its cookies.
		}
	}()
	err = s.sink.send(x, body, t)
	hasFailed = err != nil
	return err
}

// setHead changes nothing if it fails.
func (s responseSink) setHead(x *Exchange, fields reflect.Value) (undo func(), err error) {
	x.ResponseHeader() // So that the request's conditions are compared with the result's ETag.
	fallback, _ := x.Freeze()
	status, err := s.output.Status(fields, fallback)
	if err != nil {
		return nil, err
	}
	header := x.writer.Header()
	changed, err := s.output.Header(fields, header)
	if err != nil {
		return nil, err
	}
	x.SetStatus(status)
	swapLines(header, changed)
	return func() { swapLines(header, changed) }, nil
}

// swapLines exchanges the lines of each name in changed for those in header.
func swapLines(header, changed http.Header) {
	for name := range changed {
		header[name], changed[name] = changed[name], header[name]
	}
	maps.DeleteFunc(header, func(name string, lines []string) bool {
		_, isChanged := changed[name]
		return isChanged && lines == nil
	})
}

// closeReader closes a raw body that will not be sent.
func closeReader(body *shape.Shape, pointer any) {
	if closer, ok := reflect.TypeAssert[io.Closer](reflect.ValueOf(pointer).Elem()); ok && body.Kind == shape.Reader {
		closer.Close()
	}
}
