package admin

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// Guard admits a request to the admin routes by returning nil. An apierror is
// sent as it is; any other error is logged and answered 401. To send a challenge,
// set WWW-Authenticate through [framework.ResponseHeader].
//
// Do not trust a request for its address: behind a proxy, everyone looks local.
type Guard func(ctx context.Context, request *http.Request) error

// TokenGuard admits a request that has the token as "Authorization: Bearer", or,
// so that a browser can sign in, as the password of HTTP Basic with any user name.
// White space around the token is ignored. It panics on an empty token.
func TokenGuard(token string) Guard {
	token = strings.TrimSpace(token)
	if token == "" {
		panic("admin: the token is empty: give TokenGuard a long random one, such as crypto/rand.Text returns")
	}
	// Digests have one length, so the comparison does not betray the token's.
	want := sha256.Sum256([]byte(token))
	return func(ctx context.Context, request *http.Request) error {
		presented := presentedToken(request)
		if got := sha256.Sum256([]byte(presented)); subtle.ConstantTimeCompare(got[:], want[:]) == 1 {
			return nil
		}
		header := framework.ResponseHeader(ctx)
		header.Add("WWW-Authenticate", `Basic realm="admin", charset="UTF-8"`)
		header.Add("WWW-Authenticate", `Bearer realm="admin"`)
		if presented == "" {
			return apierror.Unauthorized("the admin token is missing: send it as a Bearer token, or as the password of HTTP Basic")
		}
		return apierror.Unauthorized("the admin token is wrong")
	}
}

func presentedToken(request *http.Request) string {
	if _, password, isBasic := request.BasicAuth(); isBasic {
		return strings.TrimSpace(password)
	}
	return bearer.Token(request.Header.Get("Authorization"))
}

func (guard Guard) step() pipeline.Step {
	return pipeline.Check(func(x *pipeline.Exchange) error {
		err := guard(x, x.Request)
		if err != nil && apierror.CodeOf(err) == "" {
			return apierror.Unauthorized("the credentials are not valid").WithCause(err)
		}
		return err
	})
}
