package cose_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

func newEd25519(t *testing.T) crypto.Signer {
	_, key, err := ed25519.GenerateKey(nil)
	harness.NoError(t, err)
	return key
}

func newES256(t *testing.T) crypto.Signer {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	harness.NoError(t, err)
	return key
}

// runNode returns what cose.mjs prints: a line for each of its calls.
func runNode(t *testing.T, address string, serviceKey, callerKey crypto.Signer) string {
	return harness.RunNode(t, "cose.mjs", address, serviceName, harness.PrivateKeyFile(t, callerKey), harness.PublicKeyFile(t, serviceKey))
}

func TestNodeClient(t *testing.T) {
	const want = `201 application/json "1" /notes/1 thé,fr,north
201 application/cbor "1" /notes/1 tea
200 application/cbor "1" a/b
200 application/cbor "1"
304 "1"
204
404 application/json NOT_FOUND
200 application/cbor-seq 0 1
`
	for name, newKey := range map[string]func(*testing.T) crypto.Signer{"Ed25519": newEd25519, "ES256": newES256} {
		t.Run(name, func(t *testing.T) {
			serviceKey, callerKey := newKey(t), newKey(t)
			got := runNode(t, startService(t, serviceKey, callerKey).URL, serviceKey, callerKey)
			if got != want {
				t.Errorf("the client printed\n%s\nwant\n%s", got, want)
			}
		})
	}
}

func TestNodeClientNoticesAChange(t *testing.T) {
	serviceKey, callerKey := newEd25519(t), newEd25519(t)
	service, err := url.Parse(startService(t, serviceKey, callerKey).URL)
	harness.NoError(t, err)
	changeStatus := httputil.NewSingleHostReverseProxy(service)
	changeStatus.ModifyResponse = func(response *http.Response) error {
		response.StatusCode = http.StatusAccepted
		return nil
	}
	proxy := httptest.NewServer(changeStatus)
	defer proxy.Close()

	got := runNode(t, proxy.URL, serviceKey, callerKey)
	if got != strings.Repeat("unverified: status 202: a bad signature\n", 8) {
		t.Errorf("the client printed\n%s", got)
	}
}
