package admin

import (
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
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

// header returns the headers of the request to explain.
func (q registryQuery) header() http.Header {
	header := http.Header{}
	for _, name := range q.OtherHeaders {
		header.Set(name, "")
	}
	header.Set("Accept", q.Accept)
	header.Set("Content-Type", q.ContentType)
	header.Set("Content-Encoding", q.ContentEncoding)
	return header
}

// explain negotiates as for a request that has these headers, and a body if the
// route takes one. It counts nothing.
func explain(op *operation.Operation, header http.Header) *adminExplanation {
	choice, err := op.Offers.Response(header)
	var weighing capabilities.Explanation
	if choice.Matcher != nil {
		weighing = choice.Matcher.Explain(header.Get("Accept"))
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

// explainContentType makes its checks in the order of the pipeline.
func explainContentType(op *operation.Operation, header http.Header) adminVerdict {
	contentType := header.Get("Content-Type")
	index, label, isTaken := op.Offers.Request(contentType)
	isEnveloped := op.Offers.IsEnveloped(header)
	policy := op.Descriptor.Capabilities.Envelope
	_, codingErr := reqbody.NamesGzip(header)
	switch {
	case isEnveloped && policy == capabilities.EnvelopeForbidden:
		return adminVerdict{Status: http.StatusUnsupportedMediaType, Reason: "the route takes no envelope"}
	case !isEnveloped && !isTaken && len(op.Offers.Requests) > 0:
		err := op.Offers.Unsupported(contentType)
		return adminVerdict{Status: err.Status, Reason: err.Message}
	case codingErr != nil && (isTaken || isEnveloped):
		return adminVerdict{Status: http.StatusUnsupportedMediaType, Reason: codingErr.Error()}
	case isEnveloped:
		return adminVerdict{Reason: "the request is in an envelope, and the type inside that decides"}
	case policy == capabilities.EnvelopeRequired:
		return adminVerdict{Status: http.StatusUnauthorized, Reason: "the route refuses a request that is not in an envelope"}
	case !isTaken:
		return adminVerdict{Reason: "the route takes no body: Content-Type is ignored, and a body is 415"}
	}
	format := op.Offers.Requests[index]
	if err := checkCharset(format, label); err != nil {
		return adminVerdict{Status: http.StatusBadRequest, Reason: "the body " + err.Error()}
	}
	return adminVerdict{Chosen: format.MediaType, Reason: "is how the body is read"}
}

// checkCharset fails for a charset that JSON cannot be read in. Other formats ignore theirs.
func checkCharset(format framing.Format, label string) error {
	if format.Codec == nil || !strings.HasSuffix(format.Codec.MediaType(), "json") {
		return nil
	}
	_, err := charset.ToUTF8(nil, label)
	return err
}
