package jwtauth

import (
	"context"
	"fmt"
	"net/http"
	neturl "net/url"

	"github.com/golang-jwt/jwt/v5"
)

// JWKS returns an authenticator for the tokens of an identity provider, which publishes its
// keys at url as a JSON Web Key Set (RFC 7517). A token's iss must be issuer, and its aud
// must include audience. It may be signed by RS256, PS256, ES256, their 384 and 512 forms,
// or EdDSA. Use an https URL: whoever can change its answer can sign in as anyone.
//
// The keys are fetched through [http.DefaultClient], and only when a token needs them, so
// there is nothing to close:
//   - They are fetched again once they are five minutes old. A key that the provider has
//     removed stops working then.
//   - They are also fetched for a token that no known key verifies. After three fetches in
//     a row there is one every 6 s at most, and such a token gets 401 until then.
//   - If a fetch fails or takes over 5 s, that is logged and the old keys keep working. A
//     token with a known key waits 1 s at most. With no key at all, a token gets 503.
//   - Secret and private keys, keys for encryption and RSA keys under 2,048 bits are
//     ignored. So is a key's certificate (x5c, x5t).
//
// JWKS panics if url is not an HTTP URL, if issuer or audience is empty, or if claims
// cannot be decoded into C.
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
