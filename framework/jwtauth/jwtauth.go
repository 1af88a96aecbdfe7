// Package jwtauth finds a request's caller in a JSON Web Token, which it takes from
// the header "Authorization: Bearer". Give [HMAC] to framework.WithAuthenticator.
//
// The token's claims are decoded into the caller's type by its json names, as a
// request body would be, except that unknown claims are ignored at every depth. That
// type is a schema's generated auth block, a struct of your own, or map[string]any.
// In a struct of your own, a claim that is missing leaves its field zero, so tag those
// that you rely on required:"true". A method Validate() error may refuse a caller too.
//
// A request with no bearer token is anonymous. A token is refused with 401 if its
// signature or algorithm is wrong, if it has no exp, is past it or is before its nbf,
// or if its claims do not make a caller.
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
	findKey jwt.Keyfunc
	claims  claimsReader[C]
}

func newVerifier[C any](findKey jwt.Keyfunc, options ...jwt.ParserOption) *verifier[C] {
	options = append(options, jwt.WithExpirationRequired(), jwt.WithStrictDecoding())
	return &verifier[C]{parser: jwt.NewParser(options...), findKey: findKey, claims: newClaimsReader[C]()}
}

func (v *verifier[C]) authenticate(ctx context.Context, request *http.Request) (C, bool, error) {
	var nobody C
	token := bearer.Token(request.Header.Get("Authorization"))
	if token == "" {
		return nobody, false, nil
	}
	caller, err := v.verify(token)
	if err != nil {
		// Not through package framework: a program that only signs tokens links no Echo.
		if s := scope.From(ctx); s != nil {
			s.ResponseHeader().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		}
		return nobody, false, err
	}
	return caller, true, nil
}

func (v *verifier[C]) verify(text string) (C, error) {
	var nobody C
	// A map, since jwt.RegisteredClaims would refuse a sub that is a number.
	token, err := v.parser.Parse(text, v.findKey)
	if err != nil {
		return nobody, refusal(reasonFor(err))
	}
	// RFC 7515, section 4.1.11: these are extensions that must be understood.
	if token.Header["crit"] != nil {
		return nobody, refusal("has a crit header, which is not supported")
	}
	return v.claims.read(token)
}

// reasonFor says what the sender can fix, without repeating any of the token.
func reasonFor(err error) string {
	switch {
	case errors.Is(err, jwt.ErrTokenMalformed):
		return "is not a JSON Web Token"
	case errors.Is(err, jwt.ErrTokenSignatureInvalid), errors.Is(err, jwt.ErrTokenUnverifiable):
		return "is not signed with this service's key and algorithm"
	case errors.Is(err, jwt.ErrTokenExpired):
		return "has expired"
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return "is not valid yet"
	case errors.Is(err, jwt.ErrTokenRequiredClaimMissing):
		return "lacks the claim 'exp'"
	case errors.Is(err, jwt.ErrInvalidType):
		return "has an 'exp' or 'nbf' that is not a number"
	}
	return "is not valid"
}

func refusal(reason string) *apierror.Error {
	return apierror.Unauthorized("the bearer token %s", reason)
}

func badClaim(path, message string) *apierror.Error {
	if path == "" {
		return refusal("is not valid: its payload " + message)
	}
	return refusal(fmt.Sprintf("is not valid: the claim '%s' %s", path, message))
}
