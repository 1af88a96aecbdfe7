package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
)

// NewPlain registers a route whose handler brings its types when it runs.
func NewPlain(config Config, method, path string) (*Route, error) {
	return newRoute(config, method, path, nil, binding.Body{})
}

// ServePlain admits a request and hands it to a handler, as one that was never
// compressed or enveloped. The handler calls [Exchange.Bind] and
// [Exchange.Respond], or reads and writes for itself.
func (r *Route) ServePlain(w http.ResponseWriter, request *http.Request, store Store, handler func(http.ResponseWriter, *http.Request) error) (err error) {
	call := new(struct {
		exchange Exchange
		scope    Scope
		direct   directWriter
	})
	x, direct := &call.exchange, &call.direct
	x.begin(r, &call.scope, w, request, store)
	defer x.returnBuffer()
	defer x.finish(&err)
	if err := x.admit(); err != nil {
		return err
	}
	x.addStandingHeaders(x.ResponseHeader())
	direct.x = x
	if err := handler(direct, x.innerRequest()); err != nil {
		if _, delivered := errors.AsType[deliveredError](err); x.answered && !delivered {
			// As in Echo, an error after the response changes nothing.
			x.log(x.resolve(err))
			return deliveredError{err}
		}
		return err
	}
	return direct.finish()
}

func (x *Exchange) innerRequest() *http.Request {
	request := x.request.WithContext(x.scope)
	if x.body == nil {
		return request
	}
	request.Body, request.ContentLength = x.RawBody(), int64(len(x.body.data))
	if x.body.source != nil {
		request.ContentLength = -1
	}
	if len(request.Header["Content-Encoding"]) > 0 {
		request.Header = request.Header.Clone()
		request.Header.Del("Content-Encoding")
	}
	return request
}

// Bind decodes and validates the request's body into what pointer points to.
func (x *Exchange) Bind(pointer any) (err error) {
	target := reflect.ValueOf(pointer).Elem()
	shape := binding.BodyOf(target.Type())
	if len(x.route.requests) == 0 {
		return errors.New("framework.Bind: the route's descriptor lists no request types")
	}
	if err := CheckValidateMethod(shape.Type); err != nil {
		return fmt.Errorf("framework.Bind: %w", err)
	}
	offer := x.body.offer
	if offer == nil || shape.Kind == binding.Raw {
		return x.decodeBody(&shape, target, nil)
	}
	decode, err := codecs.DecoderFor(offer.Codec, decodedType(offer.Format, &shape))
	switch {
	case err != nil:
		return fmt.Errorf("framework.Bind: %w", err)
	case !offer.IsSequence() || shape.Kind == binding.Sequence:
		return x.decodeBody(&shape, target, decode)
	case !isList(&shape):
		return fmt.Errorf("framework.Bind: the route takes %s, so bind a slice or an iter.Seq2[T, error]", offer.MediaType)
	}
	return x.collectItems(target, decode)
}

// collectItems reads a sequence into a slice. That is held whole, so it has a
// single value's limit.
func (x *Exchange) collectItems(list reflect.Value, decode codecs.Decoder) error {
	limit := x.route.Config.Limits.BodyBytes
	x.body.source = &wireReader{source: x.body.source, limit: limit, remaining: limit}
	next := x.itemReader(decode)
	for list.SetZero(); ; {
		item := reflect.New(list.Type().Elem()).Elem()
		if err := next(item); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		list.Set(reflect.Append(list, item))
	}
}

// IsAnswered reports whether the response has begun.
func (x *Exchange) IsAnswered() bool { return x.answered }

// Respond sends what pointer points to, in the negotiated type.
func (x *Exchange) Respond(status int, pointer any) error {
	if x.answered {
		return errors.New("framework.Respond: the request has been answered already")
	}
	value := reflect.ValueOf(pointer).Elem()
	if value.Kind() == reflect.Interface && value.NumMethod() == 0 && !value.IsNil() {
		held := reflect.New(value.Elem().Type())
		held.Elem().Set(value.Elem())
		return x.Respond(status, held.Interface())
	}
	shape := resultOf(value.Type())
	var encode codecs.Encoder
	if shape.Type != nil {
		var err error
		if encode, err = codecs.EncoderFor(x.response.Codec, encodedType(x.response.Format, &shape)); err != nil {
			return encodeError(err)
		}
	}
	x.status = int32(status)
	err := x.respond(&shape, pointer, encode)
	if err != nil && x.answered {
		// The handler could drop the error, and let a broken response end well.
		return deliveredError{x.fail(err)}
	}
	return err
}

// directWriter takes what a plain handler writes without Respond. For an opened
// request it holds the response back, to be sealed.
type directWriter struct {
	x      *Exchange
	status int
	held   bytes.Buffer
}

func (w *directWriter) Header() http.Header { return w.x.writer.Header() }

func (w *directWriter) WriteHeader(status int) {
	if w.status = status; w.x.opened == nil && !w.x.answered && w.x.bodyFailure() == nil {
		w.x.addStandingHeaders(w.Header())
		w.x.writeStatus(status)
	}
}

func (w *directWriter) Write(data []byte) (int, error) {
	if failure := w.x.bodyFailure(); failure != nil && !w.x.answered {
		return 0, failure
	}
	if w.x.opened == nil {
		return len(data), w.x.write(data)
	}
	if int64(w.held.Len()+len(data)) > w.x.route.Config.Limits.SealedBytes {
		refusal, _ := errors.AsType[*apierror.Error](w.x.sendPart(nil))
		return 0, w.x.body.fail(refusal)
	}
	return w.held.Write(data)
}

func (w *directWriter) FlushError() error {
	if w.status == 0 {
		w.WriteHeader(http.StatusOK)
	}
	switch {
	case w.x.opened != nil, !w.x.answered:
		return nil
	case w.x.live != nil:
		return w.x.writeNow(nil)
	}
	return http.NewResponseController(w.x.writer).Flush()
}

func (w *directWriter) Unwrap() http.ResponseWriter { return w.x.writer }

func (w *directWriter) finish() error {
	x := w.x
	switch failure := x.bodyFailure(); {
	case x.answered:
		return nil
	case failure != nil:
		return failure
	case w.status == 0 && x.opened == nil:
		return nil // The handler may have taken the connection over.
	case w.status == 0:
		w.status = http.StatusOK
	}
	return x.send(w.status, nil, w.held.Bytes())
}
