package pipeline

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
)

// decodeInput fills and validates a typed handler's input.
func (x *Exchange) decodeInput(input *binding.Input, pathValues []string) error {
	route, plan := x.route, x.route.Input
	if route.needsValidator {
		route.checkValidator.Do(route.warnOfNoValidator)
	}
	if !route.parameters.ReadPlain(input, x.request, pathValues) {
		if err := route.parameters.Read(input, x.request, pathValues); err != nil {
			return err
		}
	}
	if plan.Body.Kind != binding.NoBody {
		if err := x.decodeInputBody(input); err != nil {
			return err
		}
	}
	if !plan.HasValidate && !plan.HasValidateTags {
		return nil
	}
	return x.runValidators(input.Pointer, plan.HasValidateTags)
}

func (x *Exchange) decodeInputBody(input *binding.Input) error {
	shape, offer := &x.route.Input.Body, x.body.offer
	switch {
	case offer == nil:
		return x.decodeBody(shape, reflect.ValueOf(input.Body).Elem(), nil)
	case !shape.IsStruct || len(x.body.data) == 0:
		return x.decodeBody(shape, reflect.ValueOf(input.Body).Elem(), offer.decode)
	}
	// The usual body needs no reflection.
	if err := x.decodeValue(input.Body, offer.decode); err != nil {
		return err
	}
	return x.runValidators(input.Body, true)
}

// decodeBody fills target. A sequence or raw bytes are left for the handler to read.
func (x *Exchange) decodeBody(shape *binding.Body, target reflect.Value, decode codecs.Decoder) error {
	body := x.body
	isAbsent := body == nil || body.source == nil && len(body.data) == 0
	switch {
	case isAbsent && !shape.Optional && shape.Kind != binding.Raw:
		return x.missingBody()
	case isAbsent && shape.Kind == binding.Sequence:
		binding.SetSequence(target, func(reflect.Value) error { return io.EOF })
	case isAbsent && shape.Optional && shape.Kind == binding.Value:
		return x.validate(target)
	case isAbsent && shape.Optional:
	case shape.Kind == binding.Raw:
		target.Set(reflect.ValueOf(x.RawBody()))
	case body.source != nil && shape.Kind == binding.Sequence:
		binding.SetSequence(target, x.itemReader(decode))
	case shape.Kind == binding.Sequence:
		return x.decodeList(shape, target, decode)
	default:
		if err := x.decodeValue(target.Addr().Interface(), decode); err != nil {
			return err
		}
		return x.validate(target)
	}
	return nil
}

func (x *Exchange) missingBody() error {
	missing := apierror.BadRequest("the request has no body: send one as %s", strings.Join(x.route.Descriptor.Capabilities.RequestTypes, ", "))
	missing.Code = apierror.CodeCodec
	return missing
}

func (x *Exchange) decodeValue(pointer any, decode codecs.Decoder) error {
	options := x.decodeOptions()
	options.Charset = x.body.charset
	if err := decode(x.body.data, pointer, options); err != nil {
		return decodeError(err, "")
	}
	return nil
}

// DecodeFromURL decodes a value that came in the URL, under the limits of a body.
// subject names it in messages.
func (x *Exchange) DecodeFromURL(subject string, data []byte, codec codecs.Codec, pointer any) error {
	if limit := x.route.Config.Limits.BodyBytes; int64(len(data)) > limit {
		return apierror.New(http.StatusRequestURITooLong, "%s is larger than the limit of %s", subject, byteSize(limit))
	}
	err := codec.Decode(data, pointer, x.decodeOptions())
	if err == nil {
		return nil
	}
	refusal := decodeError(err, "")
	if fault, ok := errors.AsType[*codecs.DecodeError](err); ok && fault.Field == "" {
		refusal.Message = subject + " " + fault.Message
	}
	return refusal
}

func (x *Exchange) decodeOptions() codecs.DecodeOptions {
	return codecs.DecodeOptions{MaxDepth: x.route.Config.Limits.Depth, AllowUnknownFields: x.route.Config.AllowUnknownFields}
}

// decodeList serves a sequence that came as a single value. All of it is
// checked before the handler runs.
func (x *Exchange) decodeList(shape *binding.Body, target reflect.Value, decode codecs.Decoder) error {
	whole := reflect.New(shape.Whole).Elem()
	if err := x.decodeValue(whole.Addr().Interface(), decode); err != nil {
		return err
	}
	list, next := shape.List(whole), 0
	if err := x.validateElements(list, shape.Key); err != nil {
		return err
	}
	binding.SetSequence(target, func(item reflect.Value) error {
		if next == list.Len() {
			return io.EOF
		}
		item.Set(list.Index(next))
		next++
		return nil
	})
	return nil
}

// itemReader returns a function that decodes and validates the next item of a
// request sequence. Its first fault decides the response.
func (x *Exchange) itemReader(decode codecs.Decoder) func(item reflect.Value) error {
	body, options, index := x.body, x.decodeOptions(), -1
	source := body.source
	if body.offer.Framing == framing.Lines {
		source = charset.NewReader(source, body.charset)
	}
	items := framing.NewReader(body.offer.Format, source, int(x.route.Config.Limits.BodyBytes))
	return func(item reflect.Value) error {
		if failure := body.failure.Load(); failure != nil {
			return failure
		}
		index++
		data, err := items.Next()
		if err == io.EOF {
			return io.EOF
		} else if err != nil {
			return body.fail(x.itemError(err, index))
		}
		if err := decode(data, item.Addr().Interface(), options); err != nil {
			return body.fail(decodeError(err, indexPath("", index)))
		}
		if invalid := x.check(item); invalid != nil {
			return body.fail(locate(invalid, indexPath("", index)))
		}
		return nil
	}
}

// itemError says why an item could not be found in the body.
func (x *Exchange) itemError(err error, index int) *apierror.Error {
	path := indexPath("", index)
	if text, ok := errors.AsType[*charset.Error](err); ok {
		err = &codecs.DecodeError{Message: text.Message}
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		err = &codecs.DecodeError{Message: "was cut off before its end"}
	}
	if _, ok := errors.AsType[*codecs.DecodeError](err); ok {
		return decodeError(err, path)
	}
	if errors.Is(err, framing.ErrItemTooLarge) {
		return tooLarge("item "+path, x.route.Config.Limits.BodyBytes)
	}
	return x.readError(err)
}

func (b *requestBody) fail(failure *apierror.Error) error {
	b.failure.CompareAndSwap(nil, failure)
	return failure
}

// bodyFailure returns the fault that the handler met in a streamed body, or nil.
func (x *Exchange) bodyFailure() error {
	if x.body != nil {
		if failure := x.body.failure.Load(); failure != nil {
			return failure
		}
	}
	return nil
}

// decodeError reports a codec's error about the value at path.
func decodeError(err error, path string) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	fault, ok := errors.AsType[*codecs.DecodeError](err)
	if !ok {
		fault = &codecs.DecodeError{Message: fmt.Sprintf("cannot be decoded: %.200s", err.Error())}
	}
	detail := apierror.Detail{Field: joinPath(path, fault.Field), Message: fault.Message}
	if detail.Field != "" && fault.Null {
		return apierror.Invalid(detail)
	}
	refusal := apierror.BadRequest("the body %s", fault.Message)
	if refusal.Code = apierror.CodeCodec; detail.Field != "" {
		refusal.Message, refusal.Details = detail.String(), []apierror.Detail{detail}
	}
	return refusal
}

func indexPath(outer string, index int) string { return fmt.Sprintf("%s[%d]", outer, index) }

func joinPath(outer, inner string) string {
	if outer == "" || inner == "" || inner[0] == '[' {
		return outer + inner
	}
	return outer + "." + inner
}
