package cose_test

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
)

const service = "catalog"

// must is for steps that only prepare a test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newEd25519() crypto.Signer {
	return ed25519.NewKeyFromSeed([]byte(rand.Text() + rand.Text())[:ed25519.SeedSize])
}

func newES256() crypto.Signer { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) }

var algorithms = []struct {
	name   string
	newKey func() crypto.Signer
}{{"Ed25519", newEd25519}, {"ES256", newES256}}

func publicKeys(keys ...crypto.Signer) []crypto.PublicKey {
	var public []crypto.PublicKey
	for _, key := range keys {
		public = append(public, key.Public())
	}
	return public
}

// keyPair is the keys of a service and of a caller, who trust each other.
type keyPair struct{ service, caller crypto.Signer }

func newKeys(newKey func() crypto.Signer) keyPair { return keyPair{newKey(), newKey()} }

func (k keyPair) server(options ...cose.ServerOption) *cose.Server {
	return must(cose.NewServer(service, k.service, publicKeys(k.caller), options...))
}

func (k keyPair) client(options ...cose.Option) *cose.Client {
	return must(cose.NewClient(service, k.caller, publicKeys(k.service), options...))
}

func (k keyPair) callerID() string { return must(cose.KeyID(k.caller.Public())) }

func newRequest(body []byte) *envelope.Request {
	return &envelope.Request{
		Method: http.MethodPost, Path: "/products", Query: "lang=en", Body: body,
		Header: http.Header{"Accept": {"application/cbor"}, "Content-Type": {"application/cbor"}, "Authorization": {"Bearer 0123456789abcdef"}},
	}
}

func newResponse(body []byte) *envelope.Response {
	return &envelope.Response{
		Status: http.StatusCreated, Body: body,
		Header: http.Header{"Content-Type": {"application/cbor"}, "Etag": {`"1"`}, "Location": {"/products/1"}},
	}
}

// sealedRequest returns a request as client would send it.
func sealedRequest(tb testing.TB, client *cose.Client) *envelope.Request {
	request := newRequest([]byte("payload"))
	must(client.Seal(tb.Context(), request))
	return request
}

// call takes a request and a response through both envelopes, with no HTTP.
func call(tb testing.TB, client *cose.Client, server *cose.Server, request *envelope.Request, response *envelope.Response) *envelope.Opened {
	ctx := tb.Context()
	sent := request.Body
	answered := response.Body
	binding := must(client.Seal(ctx, request))
	opened, err := server.Open(ctx, request)
	if err == nil {
		err = server.Seal(ctx, opened, response)
	}
	if err == nil {
		err = client.Open(ctx, binding, response)
	}
	if err != nil {
		tb.Fatal(err)
	}
	if !bytes.Equal(opened.Body, sent) || !bytes.Equal(response.Body, answered) {
		tb.Fatalf("the bodies came through as %q and %q, want %q and %q", opened.Body, response.Body, sent, answered)
	}
	return opened
}

// wantError checks that err mentions want, or is nil if want is empty.
func wantError(tb testing.TB, err error, want string) {
	tb.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		tb.Errorf("the error is %v, want %q", err, want)
	}
}
