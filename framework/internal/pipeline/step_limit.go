package pipeline

import (
	"slices"

	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
)

// limitBody refuses a body by its headers, and opens one that the handler is to read
// as it comes. It reads nothing.
func limitBody(route *Route, next Handler) Handler {
	// With no step in between that could refuse the request, readBody's own check will do.
	isNeeded := route.sealedType != nil || route.checksCaller()
	if !isNeeded && !slices.ContainsFunc(route.Operation.Offers.Requests, isStreamed) {
		return next
	}
	return func(x *Exchange) error {
		c := x.content
		if c == nil || c.requestType == nil {
			return next(x)
		}
		if err := reqbody.Check(x.Request, &c.requestType.limit); err != nil {
			return bodyError(x, err)
		}
		if c.requestType != route.sealedType && isStreamed(c.requestType.Format) {
			reader, err := c.body.Open(x.writer, x.Request, &c.requestType.limit)
			if err != nil {
				return bodyError(x, err)
			}
			c.stream = &stream{reader: reader}
		}
		return next(x)
	}
}

// isStreamed reports a sequence or raw bytes, which the handler reads as they come.
func isStreamed(format framing.Format) bool { return format.IsSequence() || format.Codec == nil }
