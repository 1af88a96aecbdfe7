package rpc

import (
	"bytes"
	"context"
	"io"
	"iter"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// maxOutputBytes is CrateStack's limit for the result of one frame.
const maxOutputBytes = 8 << 20

// BatchInput is the request of a batch. Its headers are bound so that an envelope covers them.
type BatchInput struct {
	IfMatch     *string `header:"If-Match" doc:"Serves each frame that has no if_match."`
	IfNoneMatch *string `header:"If-None-Match"`
	Body        Frames
}

// BatchServer runs the frames of a batch through the routes of their operations.
type BatchServer struct {
	names  []string
	routes map[string]*pipeline.Inner
}

// NewBatchServer returns the server of these operations, whose routes come before its own.
func NewBatchServer(names []string) *BatchServer {
	return &BatchServer{names: names, routes: map[string]*pipeline.Inner{}}
}

// Configure is the last option of the batch's route. What is about one call is left to each frame.
func (s *BatchServer) Configure(c *pipeline.Config) {
	c.Finally(func(c *pipeline.Config) {
		c.Idempotency = nil
		c.Interceptors = nil
		c.Timeout = 0
		c.Status = 0
		c.Protocol.BeforeHandler = s.findRoutes
	})
}

func (s *BatchServer) findRoutes(route *pipeline.Route, next pipeline.Handler) pipeline.Handler {
	for _, name := range s.names {
		s.routes[name] = route.Inner(http.MethodPost, beside(route.Operation.Descriptor.Path, name))
	}
	return next
}

// beside returns path with another last segment.
func beside(path, name string) string { return path[:strings.LastIndexByte(path, '/')+1] + name }

// Serve answers each frame in turn. The answers are sent as they come, so a batch holds only one.
func (s *BatchServer) Serve(ctx context.Context, in BatchInput) (iter.Seq2[FrameResult, error], error) {
	x := pipeline.From(ctx)
	// A shutdown must not cut off the answers to the frames that have been carried out.
	x.SetHandlerContext(context.WithoutCancel(ctx))
	return func(yield func(FrameResult, error) bool) {
		for _, frame := range in.Body {
			if !yield(s.answer(x, frame), nil) {
				return
			}
		}
	}, nil
}

func (s *BatchServer) answer(x *pipeline.Exchange, frame ReceivedFrame) FrameResult {
	route := s.routes[frame.Op]
	switch {
	case route == nil:
		return failedFrame(x, frame, UnknownOperation(frame.Op))
	case x.Err() != nil:
		return failedFrame(x, frame, apierror.Unavailable("the batch was stopped, and this frame did not run"))
	}
	answer := route.Serve(x, requestFor(x, frame), maxOutputBytes)
	body := Raw{format: wire.CBOR, data: answer.Body}
	switch answer.Header.Get("Content-Type") {
	case codecs.MediaTypeCBOR:
	case codecs.MediaTypeJSON:
		body.format = wire.JSON
	case "":
		body = Raw{format: wire.JSON, data: []byte("null")}
	default:
		return failedFrame(x, frame, apierror.Conflict("the answer to this key is neither CBOR nor JSON: make the call by itself"))
	}
	if answerFormat(x) == wire.JSON && body.hasByteString() {
		return failedFrame(x, frame, apierror.Conflict("the call with this key was answered in CBOR, with bytes or a UUID: accept CBOR to get that answer"))
	}
	if answer.Status < http.StatusBadRequest {
		return FrameResult{ID: frame.ID, Output: body}
	}
	return errorResult(frame, answer.Status, body)
}

// UnknownOperation is the answer for a name that the schema lacks.
func UnknownOperation(name string) *apierror.Error {
	return apierror.NotFound("unknown RPC op `%.200s`", name)
}

func failedFrame(x *pipeline.Exchange, frame ReceivedFrame, err *apierror.Error) FrameResult {
	format := answerFormat(x)
	data, _ := CodecOf(format).Append(nil, errorOf(err)) // Texts can always be encoded.
	return errorResult(frame, err.Status, Raw{format: format, data: data})
}

func errorResult(frame ReceivedFrame, status int, body Raw) FrameResult {
	result := FrameResult{ID: frame.ID, Error: body}
	var reported Error
	if body.decode(&reported) != nil || statusOf(reported.Code) != status {
		result.Status = status
	}
	return result
}

func answerFormat(x *pipeline.Exchange) wire.Format {
	if x.ResponseFormat().Codec.MediaType() == codecs.MediaTypeJSON {
		return wire.JSON
	}
	return wire.CBOR
}

// requestFor returns the request that would make a frame's call by itself.
func requestFor(x *pipeline.Exchange, frame ReceivedFrame) *http.Request {
	input, _ := frame.Input.(Raw)
	request := x.Request.Clone(x)
	request.URL.Path = beside(request.URL.Path, frame.Op)
	request.URL.RawPath = ""
	request.RequestURI = request.URL.RequestURI()
	request.Body = io.NopCloser(bytes.NewReader(input.data))
	request.ContentLength = int64(len(input.data))
	request.TransferEncoding = nil

	header := request.Header
	for _, name := range []string{"Content-Encoding", "Content-Length", "Expect", "Idempotency-Key"} {
		header.Del(name)
	}
	header.Set("Content-Type", CodecOf(input.format).MediaType())
	header.Set("Accept", CodecOf(answerFormat(x)).MediaType())
	if frame.IdempotencyKey != nil {
		header.Set("Idempotency-Key", *frame.IdempotencyKey)
	}
	if frame.IfMatch != nil {
		header.Set("If-Match", *frame.IfMatch)
	}
	return request
}
