package jwtauth_test

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"go.uber.org/goleak"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/jwtauth"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	issuer   = "https://id.example.com/"
	audience = "orders"
	never    = time.Hour
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	rsaKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
	oldKey = ed25519.NewKeyFromSeed([]byte(strings.Repeat("o", ed25519.SeedSize)))
	newKey = ed25519.NewKeyFromSeed([]byte(strings.Repeat("n", ed25519.SeedSize)))
	encode = base64.RawURLEncoding.EncodeToString
)

// jwk writes a public key without the library that reads it. more is further members.
func jwk(id string, key crypto.Signer, more string) string {
	var members string
	switch public := key.Public().(type) {
	case *rsa.PublicKey:
		members = fmt.Sprintf(`"kty":"RSA","n":%q,"e":"AQAB"`, encode(public.N.Bytes()))
	case *ecdsa.PublicKey:
		point := must(public.Bytes())[1:]
		members = fmt.Sprintf(`"kty":"EC","crv":%q,"x":%q,"y":%q`, public.Params().Name, encode(point[:len(point)/2]), encode(point[len(point)/2:]))
	case ed25519.PublicKey:
		members = fmt.Sprintf(`"kty":"OKP","crv":"Ed25519","x":%q`, encode(public))
	}
	return fmt.Sprintf(`{"kid":%q,%s%s}`, id, members, more)
}

// token returns a good one, but for the changes to its claims. A nil removes a claim.
func token(algorithm, id string, key any, changes jwt.MapClaims) string {
	claims := jwt.MapClaims{"sub": 7, "iss": issuer, "aud": audience, "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	unsigned := jwt.NewWithClaims(jwt.GetSigningMethod(algorithm), claims)
	if id != "" {
		unsigned.Header["kid"] = id
	}
	return must(unsigned.SignedString(key))
}

var (
	oldToken = token("EdDSA", "old", oldKey, nil)
	newToken = token("EdDSA", "new", newKey, nil)
)

// provider is a key server, and a service that trusts it.
type provider struct {
	*testing.T
	service *servertest.Service
	handler atomic.Value
	fetches atomic.Int32
}

func newProvider(t *testing.T, keys ...string) *provider {
	p := &provider{T: t}
	p.publish(keys...)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.fetches.Add(1)
		p.handler.Load().(http.HandlerFunc)(w, r)
	}))
	t.Cleanup(server.Close)
	p.trust(server.URL)
	return p
}

func (p *provider) trust(url string) {
	p.service = servertest.New(p.T, framework.WithAuthenticator(jwtauth.JWKS[user](url, issuer, audience)))
	framework.Handle(p.service.API, "GET /me", func(ctx context.Context, _ struct{}) (user, error) {
		caller, _ := framework.Caller[user](ctx)
		return caller, nil
	})
}

func (p *provider) answer(handler http.HandlerFunc) { p.handler.Store(handler) }

func text(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

func keySet(keys ...string) http.HandlerFunc {
	return text(`{"keys":[` + strings.Join(keys, ",") + `]}`)
}

func (p *provider) publish(keys ...string) { p.answer(keySet(keys...)) }

func (p *provider) call(ctx context.Context, token string) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(ctx, http.MethodGet, "/me", nil)
	request.Header.Set("Accept", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	response := httptest.NewRecorder()
	p.service.Echo.ServeHTTP(response, request)
	return response
}

func (p *provider) expect(token string, status int, want string) {
	p.Helper()
	expect(p.T, p.call(p.Context(), token), status, want)
}

func (p *provider) takes(token string) { p.Helper(); p.expect(token, 200, `{"sub":7}`) }

func (p *provider) hasFetched(want int32) {
	p.Helper()
	if got := p.fetches.Load(); got != want {
		p.Errorf("the keys were fetched %d times, want %d", got, want)
	}
}

func (p *provider) hasLogged(want string) {
	p.Helper()
	if got := p.service.Log.String(); !strings.Contains(got, want) {
		p.Errorf("the log %q lacks %q", got, want)
	}
}

func TestJWKSTakesEveryPublicKeyAlgorithm(t *testing.T) {
	keys := map[string]crypto.Signer{"EdDSA": oldKey}
	for _, algorithm := range []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512"} {
		keys[algorithm] = rsaKey()
	}
	for algorithm, curve := range map[string]elliptic.Curve{"ES256": elliptic.P256(), "ES384": elliptic.P384(), "ES512": elliptic.P521()} {
		keys[algorithm] = must(ecdsa.GenerateKey(curve, rand.Reader))
	}
	published := []string{`{"kty":"future"}`, `{"kty":"RSA"}`, `7`, jwk("new", newKey, "")}
	for algorithm, key := range keys {
		published = append(published, jwk(algorithm, key, `,"use":"sig"`))
	}
	p := newProvider(t, published...)
	p.expect("", 200, `{"sub":0}`)
	p.hasFetched(0)
	for algorithm, key := range keys {
		p.takes(token(algorithm, algorithm, key, nil))
		p.takes(token(algorithm, "", key, nil))
	}
	p.hasFetched(1)
}

func TestJWKSChecksTheClaims(t *testing.T) {
	p := newProvider(t, jwk("old", oldKey, ""))
	p.takes(token("EdDSA", "old", oldKey, jwt.MapClaims{"aud": []string{"billing", audience}}))
	for want, changes := range map[string][]jwt.MapClaims{
		"has expired":           {{"exp": time.Now().Add(-time.Second).Unix()}},
		"is not valid yet":      {{"nbf": time.Now().Add(time.Hour).Unix()}},
		"lacks the claim 'exp'": {{"exp": nil}},
		"lacks the claim 'iss'": {{"iss": nil}, {"iss": ""}, {"iss": 1}},
		"lacks the claim 'aud'": {{"aud": nil}, {"aud": []string{}}, {"aud": []int{1}}},
		"another issuer":        {{"iss": strings.TrimSuffix(issuer, "/")}},
		"another audience":      {{"aud": "billing"}, {"aud": []string{"billing", audience + "2"}}},
		"'sub' is required":     {{"sub": nil}},
	} {
		for _, change := range changes {
			p.expect(token("EdDSA", "old", oldKey, change), 401, want)
		}
	}
}

func TestJWKSUsesAKeyOnlyForItsOwnPurpose(t *testing.T) {
	weak := must(rsa.GenerateKey(rand.Reader, 1024))
	curved := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	p := newProvider(t,
		jwk("rsa", rsaKey(), `,"alg":"RS256"`), jwk("old", oldKey, ""), jwk("weak", weak, ""), jwk("enc", curved, `,"use":"enc"`),
		jwk("leaked", newKey, fmt.Sprintf(`,"d":%q`, encode(newKey.Seed()))), fmt.Sprintf(`{"kid":"oct","kty":"oct","k":%q}`, encode([]byte(secret))))
	p.takes(token("RS256", "rsa", rsaKey(), nil))
	public := must(x509.MarshalPKIXPublicKey(rsaKey().Public()))
	for name, forged := range map[string]string{
		"none":                       token("none", "rsa", jwt.UnsafeAllowNoneSignatureType, nil),
		"the public key as a secret": token("HS256", "rsa", public, nil),
		"its PEM as a secret":        token("HS256", "rsa", pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public}), nil),
		"a published secret":         token("HS256", "oct", []byte(secret), nil),
		"a published private key":    token("EdDSA", "leaked", newKey, nil),
		"not the key's algorithm":    token("PS256", "rsa", rsaKey(), nil),
		"another key's id":           token("EdDSA", "rsa", oldKey, nil),
		"another key":                token("EdDSA", "old", newKey, nil),
		"a short key":                token("RS256", "weak", weak, nil),
		"a key for encryption":       token("ES256", "enc", curved, nil),
	} {
		t.Run(name, func(t *testing.T) { expect(t, p.call(t.Context(), forged), 401, "is not signed with") })
	}
}

func TestJWKSFollowsARotationAtOnce(t *testing.T) {
	p := newProvider(t, jwk("old", oldKey, ""))
	p.takes(oldToken)
	p.publish(jwk("new", newKey, ""))
	p.takes(newToken)
	p.expect(oldToken, 401, "that its issuer publishes")
}

func TestJWKSDropsARemovedKeyOnceTheSetIsOld(t *testing.T) {
	jwtauth.SetTiming(t, 0, 0, never, never)
	p := newProvider(t, jwk("old", oldKey, ""), jwk("new", newKey, ""))
	p.takes(oldToken)
	p.publish(jwk("new", newKey, ""))
	p.expect(oldToken, 401, "that its issuer publishes")
	p.publish()
	p.expect(newToken, 503, "keys are not available")
	p.hasLogged("it has no public key")
}

func TestJWKSOutlastsAnOutage(t *testing.T) {
	jwtauth.SetTiming(t, 0, 0, never, never)
	for cause, failure := range map[string]http.HandlerFunc{
		"404 Not Found":  http.NotFound,
		"EOF":            func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"no JSON object": text("<html>"),
		"jwks_uri":       text(`{"issuer":"` + issuer + `"}`),
		"limit of 1 MiB": text(strings.Repeat(" ", 2<<20)),
	} {
		t.Run(cause, func(t *testing.T) {
			p := newProvider(t)
			p.answer(failure)
			response := p.call(t.Context(), oldToken)
			expect(t, response, 503, "keys are not available")
			if response.Header().Get("Retry-After") == "" {
				t.Error("the 503 has no Retry-After")
			}
			p.hasLogged(cause)
			p.expect("nonsense", 401, "is not a JSON Web Token")

			p.publish(jwk("old", oldKey, ""))
			p.takes(oldToken)
			p.answer(failure)
			p.takes(oldToken)
			p.expect(newToken, 401, "that its issuer publishes")
		})
	}
}

func TestJWKSDoesNotHangWithItsServer(t *testing.T) {
	hang := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	t.Run("with no key", func(t *testing.T) {
		jwtauth.SetTiming(t, never, 0, 50*time.Millisecond, never)
		p := newProvider(t)
		p.answer(hang)
		p.expect(oldToken, 503, "keys are not available")
		p.hasLogged("deadline exceeded")
	})
	t.Run("with a known key", func(t *testing.T) {
		jwtauth.SetTiming(t, 0, 0, never, 10*time.Millisecond)
		p := newProvider(t, jwk("old", oldKey, ""))
		p.takes(oldToken)
		release := make(chan struct{})
		p.answer(func(w http.ResponseWriter, r *http.Request) {
			<-release
			keySet(jwk("new", newKey, ""))(w, r)
		})
		p.takes(oldToken)
		p.takes(oldToken)

		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		expect(t, p.call(cancelled, newToken), 499, "cancelled")
		close(release)
		p.takes(newToken)
	})
}

func TestJWKSBoundsTheFetchesForUnknownKeys(t *testing.T) {
	jwtauth.SetTiming(t, never, never, never, never)
	p := newProvider(t, jwk("old", oldKey, ""))
	var callers sync.WaitGroup
	for caller := range 20 {
		callers.Go(func() {
			for i := range 10 {
				p.expect(token("EdDSA", fmt.Sprint(caller, i), newKey, nil), 401, "that its issuer publishes")
				p.takes(oldToken)
			}
		})
	}
	callers.Wait()
	p.hasFetched(3)
}

func TestJWKSFollowsNoRedirectOutOfHTTPS(t *testing.T) {
	plain := httptest.NewServer(keySet(jwk("old", oldKey, "")))
	defer plain.Close()
	mux := http.NewServeMux()
	mux.Handle("/keys", keySet(jwk("old", oldKey, "")))
	mux.Handle("/moved", http.RedirectHandler("/keys", http.StatusFound))
	mux.Handle("/plain", http.RedirectHandler(plain.URL, http.StatusFound))
	secure := httptest.NewTLSServer(mux)
	defer secure.Close()
	defer func(usual *http.Client) { http.DefaultClient = usual }(http.DefaultClient)
	http.DefaultClient = secure.Client()

	p := &provider{T: t}
	p.trust(secure.URL + "/moved")
	p.takes(oldToken)
	p.trust(secure.URL + "/plain")
	p.expect(oldToken, 503, "keys are not available")
	p.hasLogged("from https to http")
}

func TestJWKSPanicsForASetupThatCannotWork(t *testing.T) {
	for want, setup := range map[string]func(){
		"URL must be like": func() { jwtauth.JWKS[user]("id.example.com/keys", issuer, audience) },
		`issuer is ""`:     func() { jwtauth.JWKS[user](issuer, "", audience) },
		`audience ""`:      func() { jwtauth.JWKS[user](issuer, issuer, "") },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, want) {
					t.Errorf("the panic is %q", message)
				}
			}()
			setup()
		})
	}
}

func TestJWKSFollowsARotationThatGivesNoNewKeyID(t *testing.T) {
	for _, id := range []string{"", "same"} {
		p := newProvider(t, jwk(id, oldKey, ""))
		p.takes(token("EdDSA", id, oldKey, nil))
		p.publish(jwk(id, newKey, ""))
		p.takes(token("EdDSA", id, newKey, nil))
		p.hasFetched(2)
		for range 20 {
			p.expect(token("EdDSA", id, oldKey, nil), 401, "is not signed with")
		}
		p.hasFetched(3)
	}
}

func TestJWKSIgnoresAKeysCertificate(t *testing.T) {
	for _, more := range []string{`,"x5t":"2jmj7l5rSw0yVb/vlWAYkK/YBwk="`, `,"x5t#S256":"AAAA"`, `,"x5c":["AAAA"]`, `,"x5u":":"`} {
		newProvider(t, jwk("old", oldKey, more)).takes(oldToken)
	}
}

func TestJWKSObeysAKeysOperations(t *testing.T) {
	p := newProvider(t, jwk("old", oldKey, `,"key_ops":["verify"]`), jwk("rsa", rsaKey(), `,"key_ops":["encrypt","wrapKey"]`))
	p.takes(oldToken)
	p.expect(token("RS256", "rsa", rsaKey(), nil), 401, "is not signed with")
}
