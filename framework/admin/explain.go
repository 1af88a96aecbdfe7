package admin

import (
	"net/http"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

type adminExplanation struct {
	Accept      adminVerdict                    `json:"accept"`
	ContentType adminVerdict                    `json:"content_type"`
	Ranges      []capabilities.RangeExplanation `json:"ranges"`
	Offers      []capabilities.OfferExplanation `json:"offers"`
}

// adminVerdict is what a route makes of one header. Its name is in the OpenAPI document.
type adminVerdict struct {
	Chosen string `json:"chosen,omitempty" doc:"The media type that the header selects."`
	Status int    `json:"status,omitempty" doc:"The status of a refusal."`
	Reason string `json:"reason"`
}

// explain negotiates as for a request that has these headers, and a body if the
// route takes one. It counts nothing.
func explain(op *operation.Operation, accept, contentType string) *adminExplanation {
	header := http.Header{"Accept": {accept}, "Content-Type": {contentType}}
	choice, err := op.Offers.Response(header)
	var weighing capabilities.Explanation
	if choice.Matcher != nil {
		weighing = choice.Matcher.Explain(accept)
	}
	explanation := &adminExplanation{ContentType: explainContentType(op, header), Ranges: weighing.Ranges, Offers: weighing.Offers}
	if err != nil {
		explanation.Accept = adminVerdict{Status: err.Status, Reason: err.Message}
		return explanation
	}
	explanation.Accept = adminVerdict{Chosen: op.Offers.Responses[choice.Index].MediaType, Reason: "is the type of the response"}
	if weighing.Chosen == "" { // Accept names only the envelope, or the route's protocol overrules it.
		explanation.Accept.Reason = "is the default, which this route sends for such an Accept all the same"
	}
	return explanation
}

func explainContentType(op *operation.Operation, header http.Header) adminVerdict {
	contentType := header.Get("Content-Type")
	index, _, isTaken := op.Offers.Request(contentType)
	switch {
	case op.Offers.IsEnveloped(header):
		return adminVerdict{Reason: "the request is in an envelope, and the type inside that decides"}
	case !isTaken && len(op.Offers.Requests) > 0:
		err := op.Offers.Unsupported(contentType)
		return adminVerdict{Status: err.Status, Reason: err.Message}
	case op.Descriptor.Capabilities.Envelope == capabilities.EnvelopeRequired:
		return adminVerdict{Status: http.StatusUnauthorized, Reason: "the route refuses a request that is not in an envelope"}
	case !isTaken:
		return adminVerdict{Reason: "the route takes no body: Content-Type is ignored, and a body is 415"}
	}
	return adminVerdict{Chosen: op.Offers.Requests[index].MediaType, Reason: "is how the body is read"}
}
