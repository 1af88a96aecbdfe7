package admin

import (
	"net/http"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

type adminExplanation struct {
	Accept      adminVerdict                    `json:"accept"`
	ContentType adminVerdict                    `json:"content_type"`
	Ranges      []capabilities.RangeExplanation `json:"ranges"`
	Offers      []capabilities.OfferExplanation `json:"offers"`
}

type adminVerdict struct {
	Chosen string `json:"chosen,omitempty" doc:"The media type that the header selects."`
	Status int    `json:"status,omitempty" doc:"The status of a refusal."`
	Reason string `json:"reason"`
}

func explain(route *pipeline.Route, accept, contentType string) *adminExplanation {
	forecast := route.Forecast(accept, contentType)
	return &adminExplanation{
		Accept: acceptVerdict(forecast), ContentType: contentTypeVerdict(route.Descriptor.Capabilities, forecast),
		Ranges: forecast.Weighing.Ranges, Offers: forecast.Weighing.Offers,
	}
}

func acceptVerdict(forecast pipeline.Forecast) adminVerdict {
	if refusal := forecast.AcceptRefusal; refusal != nil {
		return adminVerdict{Status: refusal.Status, Reason: refusal.Message}
	}
	if forecast.Weighing.Chosen == "" { // Accept names only the envelope, or the route's protocol overrules it.
		return adminVerdict{Chosen: forecast.ResponseType, Reason: "is the default, which this route sends for such an Accept all the same"}
	}
	return adminVerdict{Chosen: forecast.ResponseType, Reason: "is the type of the response"}
}

func contentTypeVerdict(declared capabilities.RouteTransportCapabilities, forecast pipeline.Forecast) adminVerdict {
	switch refusal := forecast.ContentTypeRefusal; {
	case refusal != nil:
		return adminVerdict{Status: refusal.Status, Reason: refusal.Message}
	case forecast.Enveloped:
		return adminVerdict{Reason: "the request is in an envelope, and the type inside that decides"}
	case declared.Envelope == capabilities.EnvelopeRequired:
		return adminVerdict{Status: http.StatusUnauthorized, Reason: "the route refuses a request that is not in an envelope"}
	case forecast.RequestType == "":
		return adminVerdict{Reason: "the route takes no body: Content-Type is ignored, and a body is 415"}
	}
	return adminVerdict{Chosen: forecast.RequestType, Reason: "is how the body is read"}
}
