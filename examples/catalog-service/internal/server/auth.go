package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

// authenticate finds the operator by a trusted signature or by the token. Anyone
// else is anonymous, and the schema's policies say what they may do. An address
// proves nothing: behind a proxy, everyone looks local.
func authenticate(token string) func(context.Context, *http.Request) (catalog.Operator, bool, error) {
	want := sha256.Sum256([]byte(token)) // Digests compare in a time that does not tell the length.
	return func(ctx context.Context, request *http.Request) (catalog.Operator, bool, error) {
		if keyID, ok := framework.Signer(ctx); ok {
			return catalog.Operator{Name: "key " + keyID}, true, nil
		}
		scheme, given, _ := strings.Cut(request.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			return catalog.Operator{}, false, nil
		}
		got := sha256.Sum256([]byte(strings.TrimSpace(given)))
		if subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
			return catalog.Operator{}, false, apierror.Unauthorized("the bearer token is not valid")
		}
		return catalog.Operator{Name: "token"}, true, nil
	}
}
