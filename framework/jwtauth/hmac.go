package jwtauth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cratewire/cratewire/codecs"
)

// HMAC returns an authenticator for tokens that are signed with secret by HS256, and
// by no other algorithm. Whoever has the secret can make any caller, so it does not
// check iss or aud; a Validate method on C can.
//
// Anyone who holds a token can guess at the secret offline: use a long random one,
// such as [crypto/rand.Text] returns. HMAC panics if the secret is empty, or if claims
// cannot be decoded into C.
func HMAC[C any, Secret ~string | ~[]byte](secret Secret) func(context.Context, *http.Request) (caller C, ok bool, err error) {
	if len(secret) == 0 {
		panic("jwtauth: the secret is empty: give HMAC a long random one, such as crypto/rand.Text returns")
	}
	key := []byte(string(secret)) // A copy.
	findKey := func(context.Context, *jwt.Token) (any, error) { return key, nil }
	return newVerifier[C](findKey, jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()})).authenticate
}

// SignHMAC returns a token that [HMAC] takes with the same secret. The claims are any
// value whose JSON is an object, such as a caller or a [json.RawMessage]. The token
// expires after lifetime, unless the claims have an exp of their own. It fails for an
// empty secret, and for other claims.
func SignHMAC[Secret ~string | ~[]byte](secret Secret, claims any, lifetime time.Duration) (string, error) {
	if len(secret) == 0 {
		return "", errors.New("the secret is empty")
	}
	members, err := membersOf(claims)
	if err != nil {
		return "", fmt.Errorf("the claims must be a JSON object: %w", err)
	}
	signed := jwt.MapClaims{"exp": time.Now().Add(lifetime).Unix()}
	for name, value := range members {
		signed[name] = value
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, signed).SignedString([]byte(secret))
}

// membersOf keeps each value as text, so that no number is rounded.
func membersOf(claims any) (members map[string]json.RawMessage, err error) {
	text, err := codecs.JSON().Append(nil, claims)
	if err != nil {
		return nil, err
	}
	err = codecs.JSON().Decode(text, &members, codecs.DecodeOptions{})
	if err == nil && members == nil {
		err = errors.New("they are null")
	}
	return members, err
}
