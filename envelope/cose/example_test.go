package cose_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
)

// These take the place of the files that `cratewire keygen` writes. Make your own.
var (
	serviceKeyPEM = []byte(`
-----BEGIN PRIVATE KEY-----
MC4CAQAwBQYDK2VwBCIEIAICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgIC
-----END PRIVATE KEY-----`)
	servicePubPEM = []byte(`
-----BEGIN PUBLIC KEY-----
MCowBQYDK2VwAyEAgTl3Dqh9F19Wo1Rmw0x+zMuNipG07jeiXfYPW4/Js5Q=
-----END PUBLIC KEY-----`)
	callerKeyPEM = []byte(`
-----BEGIN PRIVATE KEY-----
MC4CAQAwBQYDK2VwBCIEIAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB
-----END PRIVATE KEY-----`)
	callerPubPEM = []byte(`
-----BEGIN PUBLIC KEY-----
MCowBQYDK2VwAyEAiojj3XQJ8ZX9UtstPLpdcspnCb8dlBIb83SIAbQPb1w=
-----END PUBLIC KEY-----`)
)

func newService() (*echo.Echo, error) {
	key, err := cose.ParsePrivateKey(serviceKeyPEM)
	if err != nil {
		return nil, err
	}
	callers, err := cose.ParsePublicKeys(callerPubPEM)
	if err != nil {
		return nil, err
	}
	signing, err := cose.NewServer("catalog", key, callers)
	if err != nil {
		return nil, err
	}

	e := echo.New()
	api := framework.New(e, framework.WithEnvelope(signing), framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	framework.Handle(api, "GET /whoami", func(ctx context.Context, _ struct{}) (string, error) {
		signer, _ := framework.Signer(ctx) // the id of the caller's key
		return signer, nil
	})
	return e, nil
}

func whoami(ctx context.Context, url string) (string, error) {
	key, err := cose.ParsePrivateKey(callerKeyPEM)
	if err != nil {
		return "", err
	}
	serviceKeys, err := cose.ParsePublicKeys(servicePubPEM)
	if err != nil {
		return "", err
	}
	signing, err := cose.NewClient("catalog", key, serviceKeys)
	if err != nil {
		return "", err
	}
	c, err := client.New(url, client.WithEnvelope(signing))
	if err != nil {
		return "", err
	}
	return client.Call[string](ctx, c, "GET /whoami", struct{}{})
}

// A signed call. Whatever else answers in the service's place is not believed.
func Example() {
	e, err := newService()
	if err != nil {
		log.Fatal(err)
	}
	genuine := httptest.NewServer(e)
	defer genuine.Close()
	fmt.Println(whoami(context.Background(), genuine.URL))

	impostor := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `"root"`)
	}))
	defer impostor.Close()
	_, err = whoami(context.Background(), impostor.URL)
	fmt.Println(errors.Is(err, client.ErrUnverified))
	// Output:
	// fd110d301d2f077de1414b8f99f441b1 <nil>
	// true
}

// A handler gets a key id from framework.Signer. A map turns it into a name, and
// holds two ids for a caller while its key is being rotated.
func ExampleKeyID() {
	keys, err := cose.ParsePublicKeys(callerPubPEM)
	if err != nil {
		log.Fatal(err)
	}
	callers := map[string]string{}
	for _, key := range keys {
		id, err := cose.KeyID(key)
		if err != nil {
			log.Fatal(err)
		}
		callers[id] = "billing"
	}
	fmt.Println(callers)
	// Output: map[fd110d301d2f077de1414b8f99f441b1:billing]
}

func ExampleMemoryNonceStore() {
	store := cose.NewMemoryNonceStore(1) // for cose.WithNonceStore
	expires := time.Now().Add(time.Hour)
	for _, nonce := range []string{"first", "first", "second"} {
		fmt.Println(store.Add(context.Background(), nonce, expires))
	}
	// Output:
	// true <nil>
	// false <nil>
	// false the nonce store is full: its capacity is 1
}
