package conjure_test

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
)

func TestTokenGoesWhereTheEndpointWantsIt(t *testing.T) {
	handler := handlerOf(mirror{})
	credentials := make(chan string, 1)
	kinds := connect(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		credentials <- r.Header.Get("Authorization") + "|" + r.Header.Get("Cookie")
		handler.ServeHTTP(w, r)
	}), conjure.WithToken("a+/="), client.WithHeader("Cookie", "theme=dark"))

	token, err := kinds.HeaderToken(t.Context(), nil)
	must(t, err)
	equal(t, "in a header", <-credentials+" gave "+string(token), "Bearer a+/=|theme=dark gave a+/=")
	token, err = kinds.CookieToken(t.Context())
	must(t, err)
	equal(t, "in a cookie", <-credentials+" gave "+string(token), "|theme=dark; session=a+/= gave a+/=")
	must(t, kinds.Fail(t.Context()))
	equal(t, "without auth", <-credentials, "|theme=dark")
}

func TestTokenReplacesTheCookieOfItsName(t *testing.T) {
	kinds := connect(t, handlerOf(mirror{}), conjure.WithToken("fresh"), client.WithHeader("Cookie", "session=stale; theme=dark"))
	token, err := kinds.CookieToken(t.Context())
	must(t, err)
	equal(t, "the token", string(token), "fresh")
}

func TestServerNeedsATokenBeforeItDecodes(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	for _, authorization := range []string{"", "Bearer", "Bearer a b", "Basic YTpi"} {
		send(t, url, "POST /header-token", "not JSON", "Authorization", authorization, "Cookie", "session=a").expect(t, 403, "PERMISSION_DENIED")
	}
	send(t, url, "GET /cookie-token", "", "Authorization", "Bearer a", "Cookie", "other=a").expect(t, 403, `cookie \"session\"`)
}

func TestAuthenticatorSeesTheToken(t *testing.T) {
	url := serve(t, handlerOf(mirror{}, framework.WithAuthenticator(func(ctx context.Context, _ *http.Request) (string, bool, error) {
		if conjure.Token(ctx) != "good" {
			return "", false, errors.New("unknown token")
		}
		return "someone", true, nil
	})))
	send(t, url, "GET /cookie-token", "", "Cookie", "session=good").expect(t, 200, `"good"`)
	send(t, url, "GET /cookie-token", "", "Cookie", "session=bad").expect(t, 403, "PERMISSION_DENIED")
}

func TestTokenIsPassedOnOnlyBySource(t *testing.T) {
	ctx := conjure.ContextWithToken(t.Context(), "incoming")
	_, err := connect(t, handlerOf(mirror{})).HeaderToken(ctx, nil)
	if reported, ok := errors.AsType[*conjure.Error](err); !ok || reported.Code != conjure.CodePermissionDenied {
		t.Errorf("with no token, got %v", err)
	}
	kinds := connect(t, handlerOf(mirror{}), conjure.WithTokenSource(func(ctx context.Context) (conjure.BearerToken, error) {
		return conjure.Token(ctx), nil
	}))
	token, err := kinds.HeaderToken(ctx, nil)
	must(t, err)
	equal(t, "the token", string(token), "incoming")
	if _, err := kinds.CookieToken(conjure.ContextWithToken(ctx, "a; admin=1")); err == nil || !strings.Contains(err.Error(), "the token must be") {
		t.Errorf("a malformed token gives %v", err)
	}
}
