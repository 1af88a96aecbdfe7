package pipeline

import (
	"bytes"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

const sealedSubject = "the body in the envelope"

var errNoEnvelope = errors.New("the route requires an envelope, and the request has none")

// newSealedType returns the request type of the envelope itself.
func newSealedType(route *Route) *requestType {
	const envelopeBytes = 4 << 10 // room for the envelope's own, beside the largest body
	limits := route.config.Limits
	limit := reqbody.Limit{Subject: sealedSubject, Bytes: limits.BodyBytes, Overhead: envelopeBytes, Stall: limits.Stall}
	if slices.ContainsFunc(route.Operation.Offers.Requests, isStreamed) {
		limit.Bytes = max(limits.BodyBytes, limits.SealedBytes)
	}
	return &requestType{limit: limit, isKept: true}
}

// openEnvelope verifies an enveloped request. Later steps see only its content, and
// whatever they answer is sealed.
func openEnvelope(route *Route, next Handler) Handler {
	if route.sealedType == nil {
		return next
	}
	op := route.Operation
	var inputHeaders []string
	if op.Input != nil {
		inputHeaders = op.Input.InputHeaders()
	}
	if op.TakesIdempotencyKey {
		inputHeaders = append(inputHeaders, keyHeader)
	}
	return func(x *Exchange) error {
		if x.content == nil || x.content.requestType != route.sealedType {
			if op.Descriptor.Capabilities.Envelope == capabilities.EnvelopeRequired {
				if err := discardBody(x); err != nil {
					return err
				}
				return refuseEnvelope(x, errNoEnvelope)
			}
			return next(x)
		}
		if err := readWhole(x); err != nil {
			return err
		}
		request := &envelope.Request{Method: x.Request.Method, Header: x.Request.Header, InputHeaders: inputHeaders, Body: x.content.data}
		request.Path, request.Query = targetAsSent(x.Request)
		opened, err := route.config.Envelope.Open(x.Context, request)
		if errors.Is(err, envelope.ErrUnavailable) {
			return apierror.Unavailable("the request's envelope cannot be checked just now").WithCause(err)
		}
		if err != nil {
			return refuseEnvelope(x, err)
		}
		x.output = sealer{opened}
		x.SetIdentity(scope.Identity{Signer: &opened.Signer})
		x.Request = innerRequest(x.Request, opened.ContentType)
		if err := takeInnerContent(x, opened); err != nil {
			return err
		}
		return next(x)
	}
}

// refuseEnvelope gives every cause the same answer, which tells a forger nothing.
func refuseEnvelope(x *Exchange, cause error) error {
	x.writer.Header().Set("WWW-Authenticate", envelope.Header)
	return apierror.Unauthorized("the request needs a valid envelope").WithCause(cause)
}

// targetAsSent prefers RequestURI, which rewriting middleware leaves alone.
func targetAsSent(request *http.Request) (path, query string) {
	target := request.RequestURI
	if target == "" {
		target = request.URL.RequestURI()
	}
	path, query, _ = strings.Cut(target, "?")
	if _, afterScheme, isAbsolute := strings.Cut(path, "://"); isAbsolute && path[0] != '/' {
		_, afterHost, _ := strings.Cut(afterScheme, "/")
		path = "/" + afterHost
	}
	return path, query
}

// innerRequest returns a copy, so that the router's middleware keeps the outer headers.
func innerRequest(outer *http.Request, contentType string) *http.Request {
	inner := *outer
	inner.Header = maps.Clone(outer.Header)
	for _, name := range []string{"Content-Encoding", "Content-Length", "Content-Type", envelope.Header} {
		inner.Header.Del(name)
	}
	inner.Header.Set("Accept-Encoding", "identity")
	if contentType != "" {
		inner.Header.Set("Content-Type", contentType)
	}
	return &inner
}

// takeInnerContent holds what was inside to the route's types and limits.
func takeInnerContent(x *Exchange, opened *envelope.Opened) error {
	*x.content = content{body: x.content.body}
	isTaken := matchType(x, opened.ContentType)
	if !isTaken && len(opened.Body) == 0 {
		return nil
	}
	if !isTaken {
		return refuseType(x, x.Operation.Offers.Unsupported(opened.ContentType))
	}
	inner := x.content.requestType
	if limit := min(inner.limit.Bytes, x.route.sealedType.limit.Bytes); int64(len(opened.Body)) > limit {
		return reqbody.TooLarge(sealedSubject, limit)
	}
	if isStreamed(inner.Format) {
		x.content.stream = &stream{reader: bytes.NewReader(opened.Body)}
	} else {
		x.content.data = opened.Body
	}
	return nil
}

// sealer is the output of an opened request. It can only send a whole response.
type sealer struct{ opened *envelope.Opened }

var errCodedPayload = errors.New("the handler set Content-Encoding on a response that is to be sealed: " +
	"send the content as it is, as the request's Accept-Encoding asks, and compress in middleware")

func (s sealer) send(x *Exchange, status int, body []byte) error {
	header := x.writer.Header()
	if !x.hadCoding && header["Content-Encoding"] != nil {
		return apierror.Internal(errCodedPayload)
	}
	delete(header, "Content-Length")
	response := &envelope.Response{Status: status, Header: header, Bodiless: !allowsBody(x, status)}
	if !response.Bodiless {
		response.Body = body
	}
	if err := x.route.config.Envelope.Seal(x.requestContext(), s.opened, response); err != nil {
		x.output = connection{} // The client gets a plain 500.
		return apierror.Internal(err)
	}
	header.Set("Cache-Control", "no-store") // The seal is good for this request alone.
	return connection{}.send(x, status, response.Body)
}

func (s sealer) sendPart(x *Exchange, _ []byte) error {
	return apierror.New(http.StatusRequestEntityTooLarge,
		"the response is larger than the limit of %s for an envelope: ask for less at a time", reqbody.FormatSize(int64(s.heldBytes(x))))
}

func (sealer) heldBytes(x *Exchange) int { return int(x.route.config.Limits.SealedBytes) }

func isSealed(x *Exchange) bool { return x.Identity().Signer != nil }
