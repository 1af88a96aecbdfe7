package pipeline

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/binding"
)

// refuseAccept counts a 406.
func (x *Exchange) refuseAccept(refusal *apierror.Error) error {
	if refusal.Status == http.StatusNotAcceptable {
		x.route.notAcceptable.Add(1)
	}
	return refusal
}

func (x *Exchange) selectResponseType() *apierror.Error {
	route, accept := x.route, joinedHeader(x.request.Header["Accept"])
	if len(accept) > route.Config.Limits.AcceptBytes {
		return apierror.BadRequest("the Accept header is larger than the limit of %s", byteSize(int64(route.Config.Limits.AcceptBytes)))
	}
	accepts := route.accepts
	if route.Config.Protocol.AnswerInKind && !x.hasEnvelopeHeader() {
		accepts = route.acceptMatcher(x.request.Header.Get("Content-Type"))
	}
	index, ok := accepts.Accept(accept)
	if !ok && (x.asksOnlyForEnvelope(accept) || route.Config.Protocol.RawIgnoresAccept && route.Output.Kind == binding.Raw) {
		index, ok = accepts.Accept("")
	}
	if !ok {
		return apierror.New(http.StatusNotAcceptable, "the Accept header allows none of this route's response types: %s",
			strings.Join(route.Descriptor.Capabilities.ResponseTypes, ", "))
	}
	x.response = &route.responses[index]
	return nil
}

// acceptMatcher returns what weighs Accept for a request of the given Content-Type.
func (r *Route) acceptMatcher(contentType string) *capabilities.Matcher {
	if index, _, ok := r.contentTypes.ContentType(contentType); ok && r.requests[index].accepts != nil {
		return r.requests[index].accepts
	}
	return r.accepts
}

func (r *Route) unsupportedType(contentType string) *apierror.Error {
	const status = http.StatusUnsupportedMediaType
	supported := strings.Join(r.Descriptor.Capabilities.RequestTypes, ", ")
	switch {
	case supported == "":
		return apierror.New(status, "this route takes no request body")
	case contentType == "":
		return apierror.New(status, "the body has no Content-Type: send that header with one of %s", supported)
	}
	return apierror.New(status, "the body's type %.100q is not supported: send the header Content-Type with one of %s", contentType, supported)
}

// refuseType counts a 415 and tells the client what it could send instead.
func (x *Exchange) refuseType(refusal *apierror.Error) error {
	x.route.unsupported.Add(1)
	x.writer.Header().Set("Accept", strings.Join(x.route.Descriptor.Capabilities.RequestTypes, ", "))
	return refusal
}

// contentType returns the request's Content-Type. Lines that disagree are
// joined by a line break, which no type matches.
func (x *Exchange) contentType() string {
	lines := x.request.Header["Content-Type"]
	if len(lines) == 1 {
		return lines[0]
	}
	return strings.Join(slices.Compact(slices.Clone(lines)), "\n")
}

func (x *Exchange) hasEnvelopeHeader() bool {
	return len(x.request.Header[envelope.Header]) > 0
}

func (x *Exchange) isEnveloped() bool {
	if x.hasEnvelopeHeader() {
		return true
	}
	if x.route.outerType == nil {
		return false
	}
	_, _, isOuter := x.route.outerType.ContentType(x.contentType())
	return isOuter
}

func (x *Exchange) asksOnlyForEnvelope(accept string) bool {
	if x.route.outerType == nil || strings.Contains(accept, ",") || !x.isEnveloped() {
		return false
	}
	_, ok := x.route.outerType.Accept(accept)
	return ok
}

func joinedHeader(lines []string) string {
	if len(lines) == 1 {
		return lines[0]
	}
	return strings.Join(lines, ",")
}
