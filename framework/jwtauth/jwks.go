package jwtauth

import (
	"context"
	"fmt"
	"net/http"
	neturl "net/url"

	"github.com/golang-jwt/jwt/v5"
)

// JWKS returns an authenticator for the tokens of an identity provider, which publishes
// its keys at url as a JSON Web Key Set (RFC 7517). A token's iss must be issuer, and its
// aud must include audience. It may be signed by RS256, PS256, ES256, their 384 and 512
// forms, or EdDSA. Use an https URL: whoever can change its answer can make any caller.
//
// The set is fetched through [http.DefaultClient] when a token first needs it, once it is
// five minutes old, and for an unknown key id or a wrong signature, but no more than ten
// times a minute after the first three. Nothing runs between fetches, so there is nothing
// to close. While fetches fail, which is logged, the keys from before keep working. With
// no key at all, a request that has a token is answered 503.
//
// JWKS panics if url is no HTTP URL, if issuer or audience is empty, or if claims cannot
// be decoded into C.
func JWKS[C any](url, issuer, audience string) func(context.Context, *http.Request) (caller C, ok bool, err error) {
	address, err := neturl.Parse(url)
	if err != nil || address.Host == "" || address.Scheme != "https" && address.Scheme != "http" {
		panic("jwtauth: the key set's URL must be like https://id.example.com/.well-known/jwks.json")
	}
	if issuer == "" || audience == "" {
		panic(fmt.Sprintf("jwtauth: the issuer is %q and the audience %q: give JWKS both, or tokens for other services would pass", issuer, audience))
	}
	keys := newKeyCache(address)
	v := newVerifier[C](keys.find, jwt.WithValidMethods(publicKeyAlgorithms), jwt.WithIssuer(issuer), jwt.WithAudience(audience))
	v.renewKeys = keys.renew
	return v.authenticate
}
