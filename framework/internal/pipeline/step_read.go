package pipeline

import (
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
)

// readBody reads a single value whole, and opens any other body for the handler to
// read. Both are held to their limits.
func readBody(route *Route, next Handler) Handler {
	if len(route.requestTypes) == 0 && route.sealedType == nil {
		return next
	}
	return func(x *Exchange) error {
		if x.content == nil || x.content.requestType == nil {
			return next(x)
		}
		err := x.content.requestType.read(x)
		if err == nil {
			return next(x)
		}
		if coding, ok := errors.AsType[*reqbody.CodingError](err); ok {
			x.writer.Header().Set("Accept-Encoding", "gzip")
			return refuseType(x, apierror.New(http.StatusUnsupportedMediaType, "%v", coding))
		}
		return readError(x, err)
	}
}

// isStreamed reports a sequence or raw bytes, which the handler reads as they come.
func isStreamed(format framing.Format) bool { return format.IsSequence() || format.Codec == nil }

// readValue uses the pooled buffer, so the bytes are for a codec only.
func readValue(x *Exchange) (err error) {
	x.content.data, err = x.content.body.ReadAll(x.scratch(), x.writer, x.Request, &x.content.requestType.limit)
	x.buffer.keep(x.content.data)
	return err
}

// readToKeep is readValue for bytes that user code sees.
func readToKeep(x *Exchange) (err error) {
	x.content.data, err = x.content.body.ReadAll(nil, x.writer, x.Request, &x.content.requestType.limit)
	return err
}

func openStream(x *Exchange) error {
	reader, err := x.content.body.Open(x.writer, x.Request, &x.content.requestType.limit)
	if err == nil {
		x.content.stream = &stream{reader: reader}
	}
	return err
}

// readError says why a body could not be read.
func readError(x *Exchange, err error) *apierror.Error {
	if known, ok := errors.AsType[*apierror.Error](err); ok {
		return known
	}
	if translated := x.route.service.router.Translate(err); translated != nil {
		return translated
	}
	return reqbody.Explain(err, x.route.config.Limits.Stall)
}
