package pipeline

import (
	"bytes"
	"errors"
	"maps"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
)

// envelopeOverhead is room for an envelope's own bytes beside the largest body.
const envelopeOverhead = 4 << 10

// receiveEnveloped opens a request. From then on, every answer is sealed.
func (x *Exchange) receiveEnveloped() error {
	route, body := x.route, x.startBody()
	if route.outerType == nil {
		return x.refuseType(apierror.New(http.StatusUnsupportedMediaType, "this route takes no envelope: send the request without one"))
	}
	limit := route.Config.Limits.BodyBytes
	if len(route.requests) > 0 && (route.requests[0].Codec == nil || route.Descriptor.Capabilities.SupportsSequenceRequest) {
		limit = max(limit, route.Config.Limits.SealedBytes)
	}
	sealed, err := x.readWhole(nil, limit+envelopeOverhead)
	if apierror.CodeOf(err) == apierror.CodePayloadTooLarge {
		return tooLarge("the body in the envelope", limit)
	} else if err != nil {
		return err
	}
	if err := x.open(sealed); err != nil {
		return err
	}

	inner := x.opened
	switch ok := x.selectRequestType(inner.ContentType); {
	case !ok && len(inner.Body) > 0:
		return x.refuseType(route.unsupportedType(inner.ContentType))
	case ok && body.offer.holdsMany():
		body.source, limit = bytes.NewReader(inner.Body), min(limit, route.Config.Limits.SequenceBytes)
	default:
		body.data, limit = inner.Body, route.Config.Limits.BodyBytes
	}
	if int64(len(inner.Body)) > limit {
		return tooLarge("the body in the envelope", limit)
	}
	return nil
}

func (x *Exchange) open(sealed []byte) error {
	path, query := targetAsSent(x.request)
	opened, err := x.route.Config.Envelope.Open(x.ctx, &envelope.Request{
		Method: x.request.Method, Path: path, Query: query,
		Header: x.request.Header, InputHeaders: x.route.inputHeaders, Body: sealed,
	})
	switch {
	case errors.Is(err, envelope.ErrUnavailable):
		return apierror.Unavailable("the request's envelope cannot be checked just now").WithCause(err)
	case err != nil:
		return x.refuseEnvelope(err)
	}
	// Later stages see the inner type; the router's middleware keeps the outer.
	inner := *x.request
	inner.Header = maps.Clone(inner.Header)
	x.opened, x.request, x.scope.request = opened, &inner, &inner
	x.scope.identity = &identity{signer: opened.Signer, isSigned: true}
	for _, name := range []string{"Content-Encoding", "Content-Length", "Content-Type", envelope.Header} {
		x.request.Header.Del(name)
	}
	x.request.Header.Set("Accept-Encoding", "identity")
	if opened.ContentType != "" {
		x.request.Header.Set("Content-Type", opened.ContentType)
	}
	return nil
}

// refuseEnvelope gives every cause the same answer, which tells a forger nothing.
func (x *Exchange) refuseEnvelope(cause error) error {
	if cause == nil {
		cause = errors.New("the route requires an envelope, and the request has none")
	}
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

var errCodedPayload = errors.New("the handler set Content-Encoding on a response that is to be sealed: " +
	"send the content as it is, as the request's Accept-Encoding asks, and compress in middleware")

// seal wraps a finished response. If the envelope fails, the client gets a plain 500.
func (x *Exchange) seal(status int, body []byte) ([]byte, error) {
	header := x.writer.Header()
	if x.ownsCoding && header["Content-Encoding"] != nil {
		return nil, apierror.Internal(errCodedPayload)
	}
	delete(header, "Content-Length")
	response := &envelope.Response{Status: status, Header: header, Body: body}
	if response.Bodiless = !x.allowsBody(status); response.Bodiless {
		response.Body = nil
	}
	if err := x.route.Config.Envelope.Seal(x.ctx, x.opened, response); err != nil {
		x.opened = nil
		return nil, apierror.Internal(err)
	}
	// The seal is good for this request alone.
	header.Set("Cache-Control", "no-store")
	return response.Body, nil
}
