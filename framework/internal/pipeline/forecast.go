package pipeline

import (
	"net/http"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
)

// Forecast is what a route would make of two headers. Each side has a type or a
// refusal, but for a request side that has no body to look at.
type Forecast struct {
	ResponseType  string
	AcceptRefusal *apierror.Error
	// Weighing is empty where Accept is too large to be read.
	Weighing capabilities.Explanation

	RequestType        string
	ContentTypeRefusal *apierror.Error
	// Enveloped is set where the Content-Type is the envelope's own.
	Enveloped bool
}

// Forecast negotiates as for a request that has these headers, and a body if the
// route takes one. It counts nothing.
func (r *Route) Forecast(accept, contentType string) Forecast {
	header := http.Header{"Accept": {accept}, "Content-Type": {contentType}}
	x := Exchange{route: r, request: &http.Request{Header: header}, body: &requestBody{}}
	forecast := Forecast{AcceptRefusal: x.selectResponseType(), Enveloped: x.isEnveloped()}
	if x.response != nil {
		forecast.ResponseType = x.response.MediaType
	}
	if len(accept) <= r.Config.Limits.AcceptBytes {
		forecast.Weighing = r.acceptMatcher(contentType).Explain(accept)
	}
	switch {
	case forecast.Enveloped, len(r.requests) == 0:
	case x.selectRequestType(contentType):
		forecast.RequestType = x.body.offer.MediaType
	default:
		forecast.ContentTypeRefusal = r.unsupportedType(contentType)
	}
	return forecast
}
