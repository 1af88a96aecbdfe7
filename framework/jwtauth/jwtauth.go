// Package jwtauth finds a request's caller in a JSON Web Token, which it takes from
// the header "Authorization: Bearer". Give [JWKS] or [HMAC] to framework.WithAuthenticator.
//
// The token's claims are decoded into the caller's type by its json names, as a
// request body would be, except that unknown claims are ignored at every depth. That
// type is a schema's generated auth block, a struct of your own, or map[string]any.
// In a struct of your own, a claim that is missing leaves its field zero, so tag those
// that you rely on required:"true". A method Validate() error may refuse a caller too,
// with 401.
//
// A request with no bearer token is anonymous. The answer is 401 if a token's signature or
// algorithm is wrong, if it has no exp, or if it is used after its exp or before its nbf,
// with no leeway. It is also 401 if a claim has the wrong type or a required one is
// missing, and the message then names the claim.
package jwtauth

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// verifier turns tokens into callers, wherever its keys come from.
type verifier[C any] struct {
	parser  *jwt.Parser
	findKey keyFinder
	claims  claimsReader[C]
	// renewKeys, unless nil, looks for other keys after a wrong signature, and reports whether it has fetched any.
	renewKeys func(context.Context) bool
}

// keyFinder is a [jwt.Keyfunc] with the request's context.
type keyFinder func(context.Context, *jwt.Token) (any, error)

func newVerifier[C any](findKey keyFinder, options ...jwt.ParserOption) *verifier[C] {
	options = append(options, jwt.WithExpirationRequired(), jwt.WithStrictDecoding())
	return &verifier[C]{parser: jwt.NewParser(options...), findKey: findKey, claims: newClaimsReader[C]()}
}

func (v *verifier[C]) authenticate(ctx context.Context, request *http.Request) (C, bool, error) {
	var nobody C
	token := bearer.Token(request.Header.Get("Authorization"))
	if token == "" {
		return nobody, false, nil
	}
	caller, err := v.verify(ctx, token)
	if apierror.CodeOf(err) == apierror.CodeUnauthorized {
		setResponseHeader(ctx, "WWW-Authenticate", `Bearer error="invalid_token"`)
	}
	if err != nil {
		return nobody, false, err
	}
	return caller, true, nil
}

// setResponseHeader avoids package framework, so that a program that only signs tokens links no Echo.
func setResponseHeader(ctx context.Context, name, value string) {
	if s := scope.From(ctx); s != nil {
		s.ResponseHeader().Set(name, value)
	}
}

func (v *verifier[C]) verify(ctx context.Context, text string) (C, error) {
	var nobody C
	var key any
	var keyErr error
	findKey := func(token *jwt.Token) (any, error) {
		key, keyErr = v.findKey(ctx, token)
		return key, keyErr
	}
	// A map, since jwt.RegisteredClaims would refuse a sub that is a number.
	token, err := v.parser.Parse(text, findKey)
	failsWithKey := key != nil && errors.Is(err, jwt.ErrTokenSignatureInvalid)
	if failsWithKey && v.renewKeys != nil && v.renewKeys(ctx) {
		token, err = v.parser.Parse(text, findKey)
	}
	if keyErr != nil {
		return nobody, keyErr
	}
	if err != nil {
		return nobody, invalidToken(reasonFor(token, err))
	}
	// RFC 7515, section 4.1.11: these are extensions that must be understood.
	if token.Header["crit"] != nil {
		return nobody, invalidToken("has a crit header, which is not supported")
	}
	return v.claims.read(token)
}

// reasonFor says what the sender can fix, without repeating any of the token.
func reasonFor(token *jwt.Token, err error) string {
	switch {
	case errors.Is(err, jwt.ErrTokenMalformed):
		return "is not a JSON Web Token"
	case errors.Is(err, jwt.ErrTokenSignatureInvalid), errors.Is(err, jwt.ErrTokenUnverifiable):
		return "is not signed with this service's key and algorithm"
	case errors.Is(err, jwt.ErrTokenExpired):
		return "has expired"
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return "is not valid yet"
	case errors.Is(err, jwt.ErrTokenInvalidIssuer):
		return "is from another issuer"
	case errors.Is(err, jwt.ErrTokenInvalidAudience):
		return "is meant for another audience"
	case errors.Is(err, jwt.ErrTokenRequiredClaimMissing), errors.Is(err, jwt.ErrInvalidType):
		return reasonInClaims(token.Claims)
	}
	return "is not valid"
}

// reasonInClaims names the registered claim that is missing or has the wrong type.
func reasonInClaims(claims jwt.Claims) string {
	expiry, expiryErr := claims.GetExpirationTime()
	_, startErr := claims.GetNotBefore()
	issuer, _ := claims.GetIssuer()
	switch {
	case expiry == nil && expiryErr == nil:
		return "lacks the claim 'exp'"
	case expiryErr != nil || startErr != nil:
		return "has an 'exp' or 'nbf' that is not a number"
	case issuer == "":
		return "lacks the claim 'iss'"
	}
	return "lacks the claim 'aud'"
}

func invalidToken(reason string) *apierror.Error {
	return apierror.Unauthorized("the bearer token %s", reason)
}

func badClaim(path, message string) *apierror.Error {
	if path == "" {
		return invalidToken("is not valid: its payload " + message)
	}
	return invalidToken(fmt.Sprintf("is not valid: the claim '%s' %s", path, message))
}
