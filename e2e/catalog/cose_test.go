package catalog_test

import (
	"bytes"
	"crypto"
	"crypto/ed25519"
	"errors"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework/client"
)

// keyring is a service's key, and that of a caller whom it trusts.
type keyring struct {
	// flags go to the service, and signed to a client.
	flags  []string
	signed client.Option
	// stranger signs with a key that the service does not trust.
	stranger client.Option
}

func newKeys(t *testing.T) keyring {
	t.Helper()
	newKey := func() ed25519.PrivateKey {
		_, key, err := ed25519.GenerateKey(nil)
		harness.NoError(t, err)
		return key
	}
	serviceKey, callerKey := newKey(), newKey()
	signedBy := func(key crypto.Signer) client.Option {
		sealer, err := cose.NewClient("catalog", key, []crypto.PublicKey{serviceKey.Public()})
		harness.NoError(t, err)
		return client.WithEnvelope(sealer)
	}
	return keyring{
		flags:    []string{"-cose-key", harness.PrivateKeyFile(t, serviceKey), "-cose-trust", harness.PublicKeyFile(t, callerKey)},
		signed:   signedBy(callerKey),
		stranger: signedBy(newKey()),
	}
}

func TestATrustedSignerIsTheOperator(t *testing.T) {
	t.Parallel()
	keys := newKeys(t)
	s := sample.Start(t, keys.flags...)
	for _, format := range formats {
		c := visitor(t, s.URL, keys.signed, client.WithRequestType(format), client.WithAccept(format))
		tryOneProduct(t, c, format)
		tryManyProducts(t, c, format+" feed", format)
	}
	tryOneProduct(t, operator(t, s.URL), "by token")
	// A bad signature does not fall back to the token.
	if _, err := operator(t, s.URL, keys.stranger).CreateProduct(t.Context(), inputOf("forged")); !errors.Is(err, client.ErrUnverified) {
		t.Errorf("a stranger got %v", err)
	}
	s.Send(t, "GET /products?sku=forged", "", wantsJSON).Expect(t, 200, "[]")
}

func TestEnvelopePolicies(t *testing.T) {
	t.Parallel()
	reads := []string{"GET /products", "GET /products/{id}", "POST /$procs/exportProducts", "POST /$procs/searchProducts"}
	writes := []string{"DELETE /products/{id}", "PATCH /products/{id}", "POST /$procs/importProducts", "POST /$procs/publishProduct", "POST /products"}
	keys := newKeys(t)
	for _, test := range []struct {
		flags         []string
		reads, writes string
	}{
		{nil, "forbidden", "forbidden"},
		{keys.flags, "optional", "optional"},
		{append(keys.flags, "-cose-require"), "optional", "required"},
	} {
		want := map[string]string{}
		got := envelopePolicies(t, sample.Start(t, test.flags...))
		for route := range got {
			want[route] = "forbidden"
		}
		for _, route := range reads {
			want[route] = test.reads
		}
		for _, route := range writes {
			want[route] = test.writes
		}
		if !maps.Equal(got, want) || got["GET /healthz"] == "" {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestRequiredSignatures(t *testing.T) {
	t.Parallel()
	keys := newKeys(t)
	s := sample.Start(t, append(keys.flags, "-cose-require")...)
	s.Send(t, "POST /$procs/publishProduct", `{"id":1}`, asOperator, sendsJSON).Expect(t, 401)
	s.Send(t, "GET /products/1", "", wantsJSON).Expect(t, 200, `"published":false`)
	tryOneProduct(t, visitor(t, s.URL, keys.signed), "signed")
}

// wiretap keeps the last request that went through it.
type wiretap struct {
	header http.Header
	body   []byte
}

func (w *wiretap) RoundTrip(request *http.Request) (*http.Response, error) {
	body, err := io.ReadAll(request.Body)
	if err != nil {
		return nil, err
	}
	w.header = request.Header
	w.body = body
	request = request.Clone(request.Context())
	request.Body = io.NopCloser(bytes.NewReader(w.body))
	return http.DefaultClient.Transport.RoundTrip(request)
}

func TestAnotherReplicaRefusesAReplay(t *testing.T) {
	t.Parallel()
	keys := newKeys(t)
	databases.Each(t, func(t *testing.T, database string) {
		first, second := sample.StartOn(t, database, keys.flags...), sample.StartOn(t, database, keys.flags...)
		var tap wiretap
		_, err := visitor(t, first.URL, keys.signed, client.WithHTTPClient(&http.Client{Transport: &tap})).PublishProduct(t.Context(), 1)
		harness.NoError(t, err)
		first.Kill()

		var lines []string
		for name, values := range tap.header {
			lines = append(lines, name+": "+strings.Join(values, ", "))
		}
		second.Send(t, "POST /$procs/publishProduct", string(tap.body), lines...).Expect(t, 401)
		second.Logged(t, "replay") // And not for another reason.
		_, err = visitor(t, second.URL, keys.signed).PublishProduct(t.Context(), 1)
		harness.NoError(t, err)
	})
}
