package glue

import (
	"context"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// Endpoint is what server and client both know of an endpoint.
type Endpoint struct {
	Name    string
	Pattern string
	// HeaderAuth or a Cookie's name says where the endpoint wants a token.
	HeaderAuth   bool
	Cookie       string
	Body, Result Value
	// OptionalResult says that the answer may be 204.
	OptionalResult bool
	// MaxBodyBytes replaces the API's limit, unless it is zero.
	MaxBodyBytes int64
}

func (e *Endpoint) hasAuth() bool { return e.HeaderAuth || e.Cookie != "" }

// versionParameter tells the formats of one media type apart.
const versionParameter = "conjure"

func allFormats() []string {
	return []string{conjure.MediaTypeCBOR, conjure.MediaTypeJSON, conjure.MediaTypeBareJSON}
}

// Options returns the options of an endpoint's route: Conjure's, then those that
// document it, then the user's. O is framework.Option, which cannot be named here
// without linking Echo into clients.
func Options[O ~func(*pipeline.Config)](endpoint *Endpoint, users []O, docs ...O) []O {
	finish := func(c *pipeline.Config) { c.Finally(endpoint.finish) }
	return slices.Concat([]O{endpoint.begin}, docs, users, []O{finish})
}

// begin replaces what the API sets for routes of other protocols.
func (e *Endpoint) begin(c *pipeline.Config) {
	c.Name = e.Name
	c.Status = 0
	c.AllowUnknownFields = false
	c.MayHaveNoContent = e.OptionalResult
	c.RefusesAnonymous = e.HeaderAuth
	c.Request = pipeline.Side{Formats: formats(allFormats(), e.Result, e.Body)}
	c.Response = c.Request
	c.DefaultType = conjure.MediaTypeBareJSON
	c.OwnDefault = false
	c.Protocol = pipeline.Protocol{
		SignificantParameters: []string{versionParameter},
		ResponseRule:          chooseResponse,
		Errors:                errorEncoding{},
	}
	if e.MaxBodyBytes > 0 {
		c.Limits.BodyBytes, c.Limits.SequenceBytes = e.MaxBodyBytes, e.MaxBodyBytes
	}
}

// finish builds on what the user chose: formats, mappers and an authenticator.
func (e *Endpoint) finish(c *pipeline.Config) {
	// A server reads a format if and only if it writes it.
	spoken := slices.DeleteFunc(allFormats(), func(format string) bool {
		return !allows(c.Request.Types, format) || !allows(c.Response.Types, format)
	})
	if len(spoken) == 0 {
		panic("conjure: endpoint " + e.Name + ": its request and response types share no format: list them once, in framework.WithResponseTypes")
	}
	c.Request.Types, c.Response.Types = spoken, spoken
	advertised := slices.DeleteFunc(slices.Clone(spoken), func(format string) bool { return format == conjure.MediaTypeBareJSON })
	c.Protocol.Header = http.Header{"Accept": {strings.Join(advertised, ", ")}}

	c.ErrorMappers = Each(c.ErrorMappers, func(users func(error) error) func(error) error {
		return func(err error) error { return mapError(users(err)) }
	})
	c.ErrorMappers = append(c.ErrorMappers, mapError)
	if e.hasAuth() {
		c.Authenticate = e.withToken(c.Authenticate)
	}
}

// allows reports whether a user's list has a format under either of its names.
func allows(listed []string, format string) bool {
	isJSON := func(format string) bool {
		return format == conjure.MediaTypeJSON || format == conjure.MediaTypeBareJSON
	}
	return len(listed) == 0 || slices.Contains(listed, format) || isJSON(format) && slices.ContainsFunc(listed, isJSON)
}

// chooseResponse answers in the request's format by default. Bytes go out whatever
// Accept says, since a client that negotiates sends its format list to every endpoint.
func chooseResponse(offers *negotiation.Offers, accept string, header http.Header) negotiation.Choice {
	choice := negotiation.InKind(offers, accept, header)
	if offers.Responses[0].Codec == nil {
		return choice.OrDefault()
	}
	return choice
}

type authenticator = func(context.Context, *http.Request) (caller any, err error)

// withToken refuses a request with no token, before next or the handler sees it.
func (e *Endpoint) withToken(next authenticator) authenticator {
	return func(ctx context.Context, request *http.Request) (any, error) {
		token, err := e.tokenOf(request)
		if err != nil {
			return nil, err
		}
		// The handler gets this same context. No user code has seen it yet.
		s := scope.From(ctx)
		s.Context = conjure.ContextWithToken(s.Context, token)
		if next == nil {
			return nil, nil
		}
		return next(ctx, request)
	}
}

func (e *Endpoint) tokenOf(request *http.Request) (conjure.BearerToken, error) {
	if e.Cookie != "" {
		if cookie, err := request.Cookie(e.Cookie); err == nil && conjure.BearerToken(cookie.Value).Validate() == nil {
			return conjure.BearerToken(cookie.Value), nil
		}
		return "", apierror.Forbidden("this endpoint needs a bearer token in the cookie %q", e.Cookie)
	}
	token := conjure.BearerToken(bearer.Token(request.Header.Get("Authorization")))
	if token.Validate() == nil {
		return token, nil
	}
	return "", apierror.Forbidden(`this endpoint needs the header "Authorization: Bearer TOKEN"`)
}

// Present returns a binary result that is not optional, for which nil is no bytes.
func Present(body io.ReadCloser, err error) (io.ReadCloser, error) {
	if body == nil && err == nil {
		return http.NoBody, nil
	}
	return body, err
}
