package jwtauth

import (
	"context"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
)

const (
	maxKeySetBytes = 1 << 20
	minRSABits     = 2048 // RFC 7518, section 3.3
)

var (
	rsaAlgorithms       = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512"}
	algorithmOfCurve    = map[string]string{"P-256": "ES256", "P-384": "ES384", "P-521": "ES512"}
	publicKeyAlgorithms = slices.Concat(rsaAlgorithms, []string{"ES256", "ES384", "ES512", "EdDSA"})
)

// keySet is the public keys that may verify a signature.
type keySet []jose.JSONWebKey

// forToken returns the keys that suit a token's algorithm and its key id, if it has one.
func (s keySet) forToken(token *jwt.Token) (keys []jwt.VerificationKey) {
	id, _ := token.Header["kid"].(string)
	for _, key := range s {
		if (id == "" || id == key.KeyID) && allows(key, token.Method.Alg()) {
			keys = append(keys, key.Key)
		}
	}
	return keys
}

// allows is false of secret and private keys: once published, they prove nothing.
func allows(key jose.JSONWebKey, algorithm string) bool {
	if key.Use != "" && key.Use != "sig" || key.Algorithm != "" && key.Algorithm != algorithm {
		return false
	}
	switch public := key.Key.(type) {
	case *rsa.PublicKey:
		return public.N.BitLen() >= minRSABits && slices.Contains(rsaAlgorithms, algorithm)
	case *ecdsa.PublicKey:
		return algorithm == algorithmOfCurve[public.Params().Name]
	case ed25519.PublicKey:
		return algorithm == "EdDSA"
	}
	return false
}

func fetchKeySet(ctx context.Context, address *url.URL) (keySet, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/jwk-set+json, application/json")
	request.Close = true // An idle connection would keep goroutines.
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the answer is %s", response.Status)
	}
	if address.Scheme == "https" && leftHTTPS(response) {
		return nil, errors.New("a redirect leads from https to http")
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxKeySetBytes+1))
	if err != nil {
		return nil, err
	}
	if len(body) > maxKeySetBytes {
		return nil, errors.New("the answer is larger than the limit of 1 MiB")
	}
	return parseKeySet(body)
}

// leftHTTPS reports whether any request on the way to response went without TLS.
func leftHTTPS(response *http.Response) bool {
	for ; response != nil && response.Request != nil; response = response.Request.Response {
		if response.Request.URL.Scheme != "https" {
			return true
		}
	}
	return false
}

// parseKeySet skips a key that it cannot use, as RFC 7517 asks in section 5.
func parseKeySet(body []byte) (keySet, error) {
	var document struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if json.Unmarshal(body, &document) != nil || document.Keys == nil {
		return nil, errors.New(`the answer is no JSON object with a list of "keys": use the jwks_uri of the issuer's /.well-known/openid-configuration`)
	}
	var keys keySet
	for _, text := range document.Keys {
		key, ok := parseKey(text)
		if ok && slices.ContainsFunc(publicKeyAlgorithms, func(algorithm string) bool { return allows(key, algorithm) }) {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

// parseKey reports false for a key that cannot be read, or whose key_ops lack "verify".
func parseKey(text []byte) (key jose.JSONWebKey, ok bool) {
	var members map[string]any
	if json.Unmarshal(text, &members) != nil {
		return key, false
	}
	if operations, isListed := members["key_ops"].([]any); isListed && !slices.Contains(operations, any("verify")) {
		return key, false
	}
	// The certificate is not used, and jose would reject the key for a flaw in it, such as a padded thumbprint.
	for _, name := range []string{"x5c", "x5t", "x5t#S256", "x5u"} {
		delete(members, name)
	}
	text, err := json.Marshal(members)
	if err == nil {
		err = key.UnmarshalJSON(text)
	}
	return key, err == nil
}
