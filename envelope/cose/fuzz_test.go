package cose_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"testing"
	"time"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
)

// storeFunc is a NonceStore that a test steers.
type storeFunc func(nonce string, expires time.Time) (bool, error)

func (f storeFunc) Add(_ context.Context, nonce string, expires time.Time) (bool, error) {
	return f(nonce, expires)
}

// FuzzOpen gives any bytes to both parsers, in the body and in the header. Nothing
// may panic, and whatever opens must be the one request that was signed.
func FuzzOpen(f *testing.F) {
	// Fixed keys, time and nonce keep the seeds valid in every fuzzing process.
	keys := keyPair{ed25519.NewKeyFromSeed(make([]byte, 32)), ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32))}
	clock := cose.WithClock(func() time.Time { return time.Unix(1_800_000_000, 0) })
	client := keys.client(clock, cose.WithNonce(make([]byte, 16)))
	server := keys.server(clock, cose.WithNonceStore(storeFunc(func(string, time.Time) (bool, error) { return true, nil })))
	genuine := sealedRequest(f, client)
	binding := must(server.Open(f.Context(), genuine)).Binding

	odd := newDraft(newES256())
	odd.protected[2] = []any{"time", 1}
	odd.protected["x"] = []any{1.5, map[int]bool{1: true}}
	odd.unprotected[4] = []byte("id")
	f.Add(genuine.Body)
	f.Add(odd.request().Body)
	f.Add([]byte("\xd2\x84\x49\xbb\xff\xff\xff\xff\xff\xff\xff\xff\xa0\x40\x40"))

	f.Fuzz(func(t *testing.T, data []byte) {
		request := *genuine
		request.Body = data
		opened, err := server.Open(t.Context(), &request)
		if err == nil && (string(opened.Body) != "payload" || !bytes.Equal(opened.Binding, binding)) {
			t.Errorf("a forgery opened as %+v", opened)
		}

		request.Body = nil
		request.Header = genuine.Header.Clone()
		request.Header.Set(envelope.Header, base64.RawURLEncoding.EncodeToString(data))
		if opened, err := server.Open(t.Context(), &request); err == nil {
			t.Errorf("a forgery in the header opened as %+v", opened)
		}

		if client.Open(t.Context(), binding, &envelope.Response{Status: 200, Body: data}) == nil {
			t.Error("a forged response opened")
		}
	})
}
