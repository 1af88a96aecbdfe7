package pipeline

import (
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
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
			x.content.requestType = route.sealedType
		case len(route.requestTypes) > 0 || !reqbody.IsAbsent(x.Request):
			contentType := negotiation.ContentType(x.Request.Header)
			x.content = contentOfType(route, contentType)
			if x.content.requestType == nil && !x.body.IsEmpty(x.writer, x.Request, route.config.Limits.Stall) {
				return refuseType(x, offers.Unsupported(contentType))
			}
		}
		return next(x)
	}
}

// contentOfType returns the zero content if the route does not take the type.
func contentOfType(route *Route, contentType string) content {
	index, charset, ok := route.Operation.Offers.Request(contentType)
	if !ok {
		return content{}
	}
	return content{requestType: &route.requestTypes[index], charset: charset}
}

// refuseType counts a 415, and tells the client what it could send instead.
func refuseType(x *Exchange, err *apierror.Error) error {
	x.Operation.Counters.UnsupportedMediaType.Add(1)
	x.writer.Header().Set("Accept", negotiation.List(x.Operation.Offers.Requests))
	return err
}
