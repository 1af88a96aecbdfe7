package pipeline

import (
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// readBodyFirst reads a single value whole, before the authenticator runs.
func readBodyFirst(route *Route, next Handler) Handler {
	if route.checksCaller() {
		return next
	}
	return readBody(route, next)
}

// readBodyLast does so on a route that can refuse a caller whatever the body holds.
// Such a request then takes no memory.
func readBodyLast(route *Route, next Handler) Handler {
	if !route.checksCaller() {
		return next
	}
	return readBody(route, next)
}

func readBody(route *Route, next Handler) Handler {
	if len(route.requestTypes) == 0 {
		return next
	}
	return func(x *Exchange) error {
		if x.content.isWaiting() {
			if err := readWhole(x); err != nil {
				return err
			}
		}
		return next(x)
	}
}

func readWhole(x *Exchange) (err error) {
	c := x.content
	if c.requestType.isKept {
		c.data, err = c.body.ReadAll(nil, x.writer, x.Request, &c.requestType.limit)
	} else {
		c.data, err = c.body.ReadAll(x.scratch(), x.writer, x.Request, &c.requestType.limit)
		x.buffer.keep(c.data)
	}
	if err != nil {
		return bodyError(x, err)
	}
	return nil
}

// discardBody comes before a 401. It lets a single value arrive, since a browser that
// is cut off in its upload shows no status. Its error comes before the 401.
func discardBody(x *Exchange) error {
	if x.content.isWaiting() {
		if err := x.content.body.Discard(x.writer, x.Request, &x.content.requestType.limit); err != nil {
			return bodyError(x, err)
		}
	}
	return nil
}

// bodyError is readError before the handler runs.
func bodyError(x *Exchange, err error) error {
	if coding, ok := errors.AsType[*reqbody.CodingError](err); ok {
		x.writer.Header().Set("Accept-Encoding", "gzip")
		return refuseType(x, apierror.New(http.StatusUnsupportedMediaType, "%v", coding))
	}
	return readError(x, err)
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
