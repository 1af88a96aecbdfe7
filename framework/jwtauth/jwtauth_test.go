package jwtauth_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/jwtauth"
)

const (
	secret = "a secret that only the tests know"
	hs256  = `{"alg":"HS256","typ":"JWT"}`
	later  = `"exp":99999999999`
)

type tenant struct {
	ID   string `json:"id" required:"true"`
	Plan string `json:"plan,omitempty"`
}

type user struct {
	ID      int64             `json:"sub" required:"true"`
	Tenant  *tenant           `json:"tenant,omitempty"`
	Guest   []tenant          `json:"guest,omitempty"`
	ByName  map[string]tenant `json:"byName,omitempty"`
	Blocked bool              `json:"blocked,omitempty"`
}

func (u user) Validate() error {
	if u.Blocked {
		return errors.New("the user is blocked")
	}
	return nil
}

// forge makes a token without the library under test.
func forge(header, claims, key string, digest func() hash.Hash) string {
	encode := base64.RawURLEncoding.EncodeToString
	text := encode([]byte(header)) + "." + encode([]byte(claims))
	mac := hmac.New(digest, []byte(key))
	mac.Write([]byte(text))
	return text + "." + encode(mac.Sum(nil))
}

func signed(claims string) string { return "Bearer " + forge(hs256, claims, secret, sha256.New) }

// call asks a service whose callers are of type C who is calling.
func call[C any](authorization string) *httptest.ResponseRecorder {
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(jwtauth.HMAC[C](secret)), framework.WithLogger(slog.New(slog.DiscardHandler)))
	framework.Handle(api, "GET /me", func(ctx context.Context, _ struct{}) (any, error) {
		caller, ok := framework.Caller[C](ctx)
		if !ok {
			return "anonymous", nil
		}
		return caller, nil
	})
	request := httptest.NewRequest(http.MethodGet, "/me", nil)
	request.Header.Set("Accept", "application/json")
	request.Header.Set("Authorization", authorization)
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	return response
}

func expect(t *testing.T, got *httptest.ResponseRecorder, status int, want string) {
	t.Helper()
	if got.Code != status || !strings.Contains(got.Body.String(), want) {
		t.Errorf("got %d %s, want %d with %s", got.Code, got.Body, status, want)
	}
	if challenge := got.Header().Get("WWW-Authenticate"); (challenge != "") != (status == http.StatusUnauthorized) {
		t.Errorf("a %d has the challenge %q", got.Code, challenge)
	}
}

func TestTokens(t *testing.T) {
	const good = `{"sub":7,` + later + `}`
	parts := strings.Split(signed(good), ".")
	unsigned := forge(`{"alg":"none"}`, good, "", sha256.New)
	for name, test := range map[string]struct {
		authorization string
		status        int
		want          string
	}{
		"good":              {signed(good), 200, `{"sub":7}`},
		"small letters":     {strings.Replace(signed(good), "Bearer", "bearer ", 1), 200, `{"sub":7}`},
		"no header":         {"", 200, "anonymous"},
		"another scheme":    {"Basic YTpi", 200, "anonymous"},
		"not a token":       {"Bearer " + secret, 401, "is not a JSON Web Token"},
		"another secret":    {"Bearer " + forge(hs256, good, secret+"x", sha256.New), 401, "is not signed with"},
		"another algorithm": {"Bearer " + forge(`{"alg":"HS512"}`, good, secret, sha512.New), 401, "is not signed with"},
		"unknown algorithm": {"Bearer " + forge(`{"alg":"XS1"}`, good, secret, sha256.New), 401, "is not signed with"},
		"none":              {"Bearer " + unsigned[:strings.LastIndex(unsigned, ".")+1], 401, "is not signed with"},
		"other claims":      {parts[0] + "." + strings.Split(signed(`{"sub":8,`+later+`}`), ".")[1] + "." + parts[2], 401, "is not signed with"},
		"critical header":   {"Bearer " + forge(`{"alg":"HS256","crit":["b64"]}`, good, secret, sha256.New), 401, "crit"},
		"expired":           {signed(fmt.Sprintf(`{"sub":7,"exp":%d}`, time.Now().Unix()-1)), 401, "has expired"},
		"no exp":            {signed(`{"sub":7,"EXP":99999999999}`), 401, "lacks the claim 'exp'"},
		"exp as text":       {signed(`{"sub":7,"exp":"99999999999"}`), 401, "not a number"},
		"too early":         {signed(`{"sub":7,"nbf":99999999998,` + later + `}`), 401, "is not valid yet"},
		"null":              {signed(`null`), 401, "lacks the claim 'exp'"},
	} {
		t.Run(name, func(t *testing.T) { expect(t, call[user](test.authorization), test.status, test.want) })
	}
}

func TestClaimsOfAHandWrittenType(t *testing.T) {
	for _, test := range []struct {
		claims string
		status int
		want   string
	}{
		{`"sub":9007199254740993`, 200, `{"sub":9007199254740993}`},
		{`"sub":0,"aud":["x"],"tenant":{"id":"","more":{"a":1}}`, 200, `{"sub":0,"tenant":{"id":""}}`},
		{`"Sub":7`, 401, "the claim 'sub' is required"},
		{`"sub":null`, 401, "the claim 'sub'"},
		{`"sub":"7"`, 401, "the claim 'sub' must be an integer"},
		{`"sub":7,"sub":8`, 401, "sub"},
		{`"sub":7,"tenant":{"plan":"free"}`, 401, "the claim 'tenant.id' is required"},
		{`"sub":7,"guest":[{"id":"a"},{}]`, 401, "the claim 'guest[1].id' is required"},
		{`"sub":7,"byName":{"a":{}}`, 401, "the claim 'byName.a.id' is required"},
		{`"sub":7,"blocked":true`, 401, "the user is blocked"},
	} {
		t.Run(test.claims, func(t *testing.T) {
			token := signed("{" + test.claims + "," + later + "}")
			expect(t, call[user](token), test.status, test.want)
			expect(t, call[*user](token), test.status, test.want)
		})
	}
}

func TestClaimsOfAGeneratedTypeOrNone(t *testing.T) {
	expect(t, call[catalog.Operator](signed(`{"name":"a","more":[{}],`+later+`}`)), 200, `{"name":"a"}`)
	expect(t, call[catalog.Operator](signed(`{`+later+`}`)), 401, "the claim 'name' is required")
	type nested struct {
		Operator catalog.Operator `json:"op"`
	}
	expect(t, call[nested](signed(`{"op":{"name":"a","more":1},`+later+`}`)), 200, `{"op":{"name":"a"}}`)
	expect(t, call[map[string]any](signed(`{"id":9007199254740993,`+later+`}`)), 200, `"id":9007199254740993`)
	expect(t, call[struct{}](signed(`{`+later+`}`)), 200, `{}`)
}

func TestSignHMAC(t *testing.T) {
	for _, test := range []struct {
		claims   any
		lifetime time.Duration
		status   int
		want     string
	}{
		{user{ID: 1<<53 + 1}, time.Minute, 200, `{"sub":9007199254740993}`},
		{user{ID: 1}, -time.Minute, 401, "has expired"},
		{json.RawMessage(`{"sub":1,"exp":1}`), time.Minute, 401, "has expired"},
	} {
		token, err := jwtauth.SignHMAC([]byte(secret), test.claims, test.lifetime)
		if err != nil {
			t.Fatal(err)
		}
		expect(t, call[user]("Bearer "+token), test.status, test.want)
	}
	for _, claims := range []any{nil, 7, []string{"a"}, json.RawMessage(`{"a":`), json.RawMessage(`{"a":1,"a":2}`), make(chan int)} {
		if _, err := jwtauth.SignHMAC(secret, claims, time.Minute); err == nil {
			t.Errorf("%v was signed", claims)
		}
	}
	if _, err := jwtauth.SignHMAC("", user{}, time.Minute); err == nil {
		t.Error("an empty secret was used")
	}
}

func TestMistakesPanicAtTheStart(t *testing.T) {
	for want, setUp := range map[string]func(){
		"the secret is empty": func() { jwtauth.HMAC[user]([]byte{}) },
		"cannot be decoded":   func() { jwtauth.HMAC[chan int](secret) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %q, want %q", got, want)
				}
			}()
			setUp()
		}()
	}
}
