package pipeline

import (
	"bytes"

	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// IgnoreNullBody lets a route that takes no body take null, in JSON or CBOR, as none. Some
// clients send that with every DELETE. It is a step for [Protocol.BeforeBody].
func IgnoreNullBody(route *Route, next Handler) Handler {
	const maxBytes = 64 // room for white space
	offers := route.Operation.Offers
	limit := reqbody.Limit{Bytes: maxBytes, Stall: route.config.Limits.Stall}
	return func(x *Exchange) error {
		if x.content == nil || offers.IsEnveloped(x.Request.Header) || x.Request.ContentLength > maxBytes {
			return next(x)
		}
		data, err := x.content.body.ReadAll(nil, x.writer, x.Request, &limit)
		isNull := string(bytes.TrimSpace(data)) == "null" || string(data) == "\xf6"
		if err != nil || len(data) > 0 && !isNull {
			return refuseType(x, offers.Unsupported(negotiation.ContentType(x.Request.Header)))
		}
		x.content = nil
		return next(x)
	}
}
