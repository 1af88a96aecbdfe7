package pipeline

import (
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
)

// chooseRequestType matches Content-Type. It chooses none for an empty body whose
// type the route does not take.
func chooseRequestType(route *Route, next Handler) Handler {
	offers := route.Operation.Offers
	return func(x *Exchange) error {
		switch {
		case offers.IsEnveloped(x.Request.Header):
			if route.sealedType == nil {
				return refuseType(x, apierror.New(http.StatusUnsupportedMediaType, "this route takes no envelope: send the request without one"))
			}
			x.content = &content{requestType: route.sealedType}
		case x.content != nil:
			contentType := negotiation.ContentType(x.Request.Header)
			if !matchType(x, contentType) && !x.content.body.IsEmpty(x.writer, x.Request, route.config.Limits.Stall) {
				return refuseType(x, offers.Unsupported(contentType))
			}
		}
		return next(x)
	}
}

// matchType records the type of the content, and reports whether the route takes it.
func matchType(x *Exchange, contentType string) bool {
	index, charset, ok := x.Operation.Offers.Request(contentType)
	if ok {
		x.content.requestType = &x.route.requestTypes[index]
		x.content.charset = charset
	}
	return ok
}

// refuseType counts a 415, and tells the client what it could send instead.
func refuseType(x *Exchange, err *apierror.Error) error {
	x.Operation.Counters.UnsupportedMediaType.Add(1)
	x.writer.Header().Set("Accept", negotiation.List(x.Operation.Offers.Requests))
	return err
}
