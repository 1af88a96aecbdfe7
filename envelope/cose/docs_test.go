package cose_test

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/internal/testenv"
)

// specification is the text of docs/reference/envelope.md.
type specification string

// hex returns the bytes in the block that is marked with name.
func (s specification) hex(t *testing.T, name string) []byte {
	_, rest, ok := strings.Cut(string(s), "<!-- example: "+name+" -->\n```\n")
	if !ok {
		t.Fatalf("the example has no %s", name)
	}
	block, _, _ := strings.Cut(rest, "```")
	return must(hex.DecodeString(regexp.MustCompile(`#.*|\s`).ReplaceAllString(block, "")))
}

// showsHead checks for a block with exactly this first line and these headers.
func (s specification) showsHead(t *testing.T, first string, header http.Header) {
	head := new(strings.Builder)
	must(0, header.Write(head))
	want := strings.NewReplacer("\r", "", "Etag", "ETag").Replace("```http\n" + first + "\n" + head.String() + "```")
	if !strings.Contains(string(s), want) {
		t.Errorf("the example does not show\n%s", want)
	}
}

// showsMessage checks the blocks of one message, and returns its bytes to be signed.
func (s specification) showsMessage(t *testing.T, name string, sealed []byte, payload string, key ed25519.PrivateKey) []byte {
	if !bytes.Equal(s.hex(t, name+" body"), sealed) {
		t.Errorf("the %s body is %x", name, sealed)
	}
	content := must(cbor.Marshal([]any{"Signature1", s.hex(t, name+" protected"), s.hex(t, name+" external"), []byte(payload)}))
	if !bytes.HasSuffix(sealed, ed25519.Sign(key, content)) {
		t.Errorf("the example's %s protected and external are not what is signed", name)
	}
	return content
}

func TestWorkedExample(t *testing.T) {
	doc := specification(must(os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "envelope.md"))))
	callerKey := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32))
	serviceKey := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{2}, 32))
	keys := keyPair{service: serviceKey, caller: callerKey}
	for seed, key := range map[string]ed25519.PrivateKey{"01": callerKey, "02": serviceKey} {
		if row := "`" + seed + "` | `" + must(cose.KeyID(key.Public())) + "`"; !strings.Contains(string(doc), row) {
			t.Errorf("the example does not show %s", row)
		}
	}
	clock := cose.WithClock(func() time.Time { return time.Unix(1_800_000_000, 0) })
	clientWith := func(nonce string) *cose.Client {
		return keys.client(clock, cose.WithNonce(must(hex.DecodeString(nonce))))
	}
	client, server := clientWith("000102030405060708090a0b0c0d0e0f"), keys.server(clock)

	request := &envelope.Request{
		Method: http.MethodPost, Path: "/products", Query: "lang=en", Body: []byte(`{"name":"Tea"}`),
		Header: http.Header{"Accept": {"application/json"}, "Authorization": {"Bearer abc"}, "Content-Type": {"application/json"}},
	}
	binding := must(client.Seal(t.Context(), request))
	doc.showsHead(t, "POST /products?lang=en HTTP/1.1", request.Header)
	if content := doc.showsMessage(t, "request", request.Body, `{"name":"Tea"}`, callerKey); !bytes.Equal(content, doc.hex(t, "request to be signed")) {
		t.Errorf("the bytes to be signed are %x", content)
	}

	response := &envelope.Response{
		Status: http.StatusCreated, Body: []byte(`{"id":7}`),
		Header: http.Header{"Content-Type": {"application/json"}, "ETag": {`"1"`}, "Location": {"/products/7"}},
	}
	wantError(t, server.Seal(t.Context(), must(server.Open(t.Context(), request)), response), "")
	doc.showsHead(t, "HTTP/1.1 201 Created", response.Header)
	doc.showsMessage(t, "response", response.Body, `{"id":7}`, serviceKey)
	wantError(t, client.Open(t.Context(), binding, response), "")

	bodiless := &envelope.Request{Method: http.MethodDelete, Path: "/products/7", Header: http.Header{}}
	must(clientWith("0f0e0d0c0b0a09080706050403020100").Seal(t.Context(), bodiless))
	doc.showsHead(t, "DELETE /products/7 HTTP/1.1", bodiless.Header)
}
