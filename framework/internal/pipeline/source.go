package pipeline

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"sync/atomic"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// source is a way for a request's body to become the Body of an input.
type source interface {
	// formats returns those of side that the source can read.
	formats(side *Side) ([]framing.Format, error)
	// prepare completes a request type, and returns the shape of its content, if any.
	prepare(t *requestType, limits *Limits) (*shape.Shape, error)
	// bind fills target from x.content, which has the type t. That is nil for no body.
	bind(x *Exchange, target reflect.Value, t *requestType) error
}

// sourceFor returns the first source that takes a body.
func sourceFor(body *binding.Body) source {
	for _, newSource := range []func(*binding.Body) source{newRawSource, newSequenceSource} {
		if s := newSource(body); s != nil {
			return s
		}
	}
	return valueSource{body}
}

// noSource is the source of a route that takes no body. Only its formats are asked for.
type noSource struct{ source }

func (noSource) formats(*Side) ([]framing.Format, error) { return nil, nil }

// content is a request's body, out of its coding and its envelope.
type content struct {
	body reqbody.Body
	// requestType is nil where there is no body.
	requestType *requestType
	charset     string
	// A single value is in data. A sequence or raw bytes wait in stream.
	data   []byte
	stream *stream
	// form is nil unless the route takes one.
	form *form
}

func (c *content) isAbsent() bool { return c == nil || c.stream == nil && len(c.data) == 0 }

// isWaiting reports a single value that has not been read.
func (c *content) isWaiting() bool {
	return c != nil && c.requestType != nil && c.stream == nil && !c.body.IsRead()
}

func (c *content) isStreamed() bool { return c != nil && c.stream != nil }

// err returns the first error that the handler met in a streamed body, or nil.
// It decides the response, even if the handler ignores it.
func (c *content) err() error {
	if !c.isStreamed() {
		return nil
	}
	if err := c.stream.err.Load(); err != nil {
		return err
	}
	return nil
}

// stream is a body that the handler reads, on any goroutine.
type stream struct {
	reader io.Reader
	err    atomic.Pointer[apierror.Error]
}

func (s *stream) fail(err *apierror.Error) error {
	s.err.CompareAndSwap(nil, err)
	return err
}

func missingBody(x *Exchange) error {
	err := apierror.BadRequest("the request has no body: send one as %s", negotiation.List(x.Operation.Offers.Requests))
	err.Code = apierror.CodeCodec
	return err
}

// decodeError reports a codec's error about the value at path.
func decodeError(err error, path string) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	cause, ok := errors.AsType[*codecs.DecodeError](err)
	if !ok {
		cause = &codecs.DecodeError{Message: fmt.Sprintf("cannot be decoded: %.200s", err.Error())}
	}
	if cause.ExceededLimit > 0 {
		return decodedTooLarge(path, cause.ExceededLimit)
	}
	detail := apierror.Detail{Field: validate.JoinPath(path, cause.Field), Message: cause.Message}
	if detail.Field != "" && cause.Null {
		return apierror.Invalid(detail)
	}
	bad := apierror.BadRequest("the body %s", cause.Message)
	bad.Code = apierror.CodeCodec
	if detail.Field != "" {
		bad.Message = detail.String()
		bad.Details = []apierror.Detail{detail}
	}
	return bad
}

// decodedTooLarge is the error for an item at path, or for the body, that takes too much memory.
func decodedTooLarge(path string, limit int64) *apierror.Error {
	if path == "" {
		return reqbody.TooLarge("the memory that the body takes once decoded", limit)
	}
	return reqbody.TooLarge("the memory in use once item "+path+" is decoded", limit)
}
