package cose_test

import (
	"bytes"
	"crypto"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"math"
	"math/big"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	gocose "github.com/veraison/go-cose"
	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/internal/testenv"
)

// draft is a request that go-cose and a general CBOR encoder put together, so
// that a test can sign what the package itself would never send.
type draft struct {
	key         crypto.Signer
	algorithm   gocose.Algorithm
	protected   map[any]any
	rawHeader   func(encoded []byte) []byte
	unprotected map[any]any
	context     string
	payload     string
}

func newDraft(key crypto.Signer) *draft {
	return &draft{
		key: key, algorithm: gocose.AlgorithmES256, context: "request", payload: "payload", unprotected: map[any]any{},
		rawHeader: func(encoded []byte) []byte { return encoded },
		protected: map[any]any{
			1: -7, 3: "text/plain", 4: must(hex.DecodeString(must(cose.KeyID(key.Public())))),
			"cratewire": 1, "time": time.Now().Unix(), "nonce": []byte(rand.Text())[:16],
		},
	}
}

func (d *draft) request() *envelope.Request {
	external := must(cbor.Marshal([]any{[]byte(d.context), []byte(service), []byte("POST"), []byte("/notes"), []byte{}, []any{}}))
	m := gocose.Sign1Message{Payload: []byte(d.payload), Headers: gocose.Headers{
		RawProtected:   must(cbor.Marshal(d.rawHeader(must(cbor.Marshal(d.protected))))),
		RawUnprotected: must(cbor.Marshal(d.unprotected)),
	}}
	if err := m.Sign(rand.Reader, external, must(gocose.NewSigner(d.algorithm, d.key))); err != nil {
		panic(err)
	}
	return &envelope.Request{Method: http.MethodPost, Path: "/notes", Header: http.Header{}, Body: must(m.MarshalCBOR())}
}

func TestProtectedHeader(t *testing.T) {
	keys := newKeys(newES256)
	server := keys.server()
	set := func(label, value any) func(*draft) { return func(d *draft) { d.protected[label] = value } }
	drop := func(label any) func(*draft) { return func(d *draft) { delete(d.protected, label) } }
	critical := func(label any) func(*draft) {
		return func(d *draft) { d.protected[label], d.protected[2] = 0, []any{label} }
	}
	for _, test := range []struct {
		name   string
		change func(*draft)
		want   string
	}{
		{"as specified", func(*draft) {}, ""},
		{"an unknown label", set("trace", map[string][]float64{"a": {1.5}}), ""},
		{"known critical labels", set(2, []any{"cratewire", "nonce", 4}), ""},
		{"an unprotected header", func(d *draft) { d.unprotected = map[any]any{1: -8, 3: "text/html"} }, ""},
		{"an unprotected header that COSE forbids", func(d *draft) { d.unprotected = map[any]any{2: 0, "at": cbor.Tag{Number: 1, Content: 0}} }, ""},
		{"a registered label of another type", set(5, "not bytes"), ""},
		{"a type as a number", set(3, 60), "an integer where text belongs"},
		{"a null type", set(3, nil), "a simple value where text belongs"},
		{"a version in a tag", set("cratewire", cbor.Tag{Number: 55799, Content: 1}), "a tag where an integer belongs"},
		{"a label that is not a number or text", set(true, 0), "where an integer belongs"},
		{"header names of no definite length", set("headers", cbor.RawMessage("\x9f\xff")), "no definite length"},
		{"too many labels", func(d *draft) {
			for i := range 27 {
				d.protected[100+i] = 0
			}
		}, "past the limit"},
		{"an unknown critical name", critical("expires"), `critical label "expires" is unknown`},
		{"an unknown critical number", critical(-70000), "critical label -70000 is unknown"},
		{"a critical name that is absent", set(2, []any{"time", "headers"}), `critical label "headers" is absent`},
		{"a critical number that is absent", func(d *draft) { d.protected[2] = []any{3}; delete(d.protected, 3) }, "critical label 3 is absent"},
		{"no critical labels", set(2, []any{}), "critical labels is empty"},
		{"no version", drop("cratewire"), "must be 1, not 0"},
		{"a later version", set("cratewire", 2), "must be 1, not 2"},
		{"no algorithm", drop(1), "names 0"},
		{"the algorithm under the text 1", func(d *draft) { d.protected["1"] = -7; delete(d.protected, 1) }, "names 0"},
		{"another key's algorithm", set(1, -8), "names -8"},
		{"another hash for the key", func(d *draft) { d.protected[1], d.algorithm = -36, gocose.AlgorithmES512 }, "names -36"},
		{"no key id", drop(4), "key id has 0 bytes"},
		{"a key id as text", set(4, "0123456789abcdef"), "text where a byte string belongs"},
		{"a trusted key's id on another key", func(d *draft) { d.key = newES256() }, "does not match"},
		{"no nonce", drop("nonce"), "nonce has 0 bytes"},
		{"a long nonce", set("nonce", make([]byte, 17)), "nonce has 17 bytes"},
		{"no time", drop("time"), "stale"},
		{"the least time", set("time", math.MinInt64), "stale"},
		{"the greatest time", set("time", math.MaxInt64), "future"},
		{"a time in milliseconds", set("time", time.Now().UnixMilli()), "future"},
		{"a time out of range", set("time", uint64(math.MaxUint64)), "out of range"},
		{"a time as a float", set("time", 1.5), "where an integer belongs"},
		{"a type that is not UTF-8", set(3, "text/\xff"), "not UTF-8"},
		{"a header name twice", set("headers", []string{"a", "a"}), "sorted and distinct"},
		{"header names out of order", set("headers", []string{"b", "a"}), "sorted and distinct"},
		{"a header name in capitals", set("headers", []string{"Accept"}), "lowercase"},
		{"too many bytes", set("padding", make([]byte, 4096)), "past the limit"},
		{"a response's context", func(d *draft) { d.context = "response" }, "does not match"},
		{"a label twice", func(d *draft) {
			d.rawHeader = func(encoded []byte) []byte { encoded[0]++; return append(encoded, "\x03\x63a/b"...) }
		}, "label 3 twice"},
		{"a map that is cut short", func(d *draft) {
			d.rawHeader = func(encoded []byte) []byte { encoded[0]++; return encoded }
		}, "cut short"},
		{"a map of 2^63 labels", func(d *draft) {
			d.rawHeader = func([]byte) []byte { return []byte("\xbb\x80\x00\x00\x00\x00\x00\x00\x00") }
		}, "cut short"},
		{"a value that is not well formed", func(d *draft) {
			d.rawHeader = func(encoded []byte) []byte { encoded[0]++; return append(encoded, "\x61x\x81\xf8\x00"...) }
		}, "invalid simple value"},
		{"a value of 32 levels", set("x", cbor.RawMessage(strings.Repeat("\x81", 32)+"\x00")), ""},
		{"a value of 33 levels", set("x", cbor.RawMessage(strings.Repeat("\x81", 33)+"\x00")), "nested level"},
		{"bytes after the map", func(d *draft) {
			d.rawHeader = func(encoded []byte) []byte { return append(encoded, 0) }
		}, "1 more bytes"},
	} {
		t.Run(test.name, func(t *testing.T) {
			d := newDraft(keys.caller)
			test.change(d)
			opened, err := server.Open(t.Context(), d.request())
			wantError(t, err, test.want)
			if err == nil && (opened.ContentType != "text/plain" || string(opened.Body) != "payload") {
				t.Errorf("opened %+v", opened)
			}
		})
	}
}

// go-cose's own check of a header refuses each of these.
func TestAnyContentTypeIsCarried(t *testing.T) {
	keys := newKeys(newEd25519)
	for _, contentType := range []string{`application/ld+json; profile="https://example.com/a"`, "text/plain ", "text"} {
		request, response := newRequest([]byte("in")), newResponse([]byte("out"))
		request.Header.Set("Content-Type", contentType)
		response.Header.Set("Content-Type", contentType)
		opened := call(t, keys.client(), keys.server(), request, response)
		if got := response.Header.Get("Content-Type"); opened.ContentType != contentType || got != contentType {
			t.Errorf("%q came through as %q and %q", contentType, opened.ContentType, got)
		}
	}
}

func TestCarrier(t *testing.T) {
	keys := newKeys(newEd25519)
	client, server := keys.client(), keys.server()
	inHeader := func(r *envelope.Request) { r.Header.Add(envelope.Header, base64.RawURLEncoding.EncodeToString(r.Body)) }
	for want, change := range map[string]func(*envelope.Request){
		"no envelope":           func(r *envelope.Request) { r.Body = nil },
		"both a body":           inHeader,
		"an empty payload":      func(r *envelope.Request) { inHeader(r); r.Body = nil },
		"more than one":         func(r *envelope.Request) { inHeader(r); inHeader(r); r.Body = nil },
		"not base64url":         func(r *envelope.Request) { r.Header.Set(envelope.Header, "0oQ="); r.Body = nil },
		"tag 18":                func(r *envelope.Request) { r.Body = r.Body[1:] },
		"cut short":             func(r *envelope.Request) { r.Body = r.Body[:len(r.Body)-1] },
		"more bytes follow":     func(r *envelope.Request) { r.Body = append(r.Body, 0) },
		"no definite length":    func(r *envelope.Request) { r.Body = []byte("\xd2\x84\x5f\xff\xa0\x40\x40") },
		"where a byte string":   func(r *envelope.Request) { r.Body = []byte("\xd2\x84\x40\xa0\xf6\x41\x00") },
		"signature is empty":    func(r *envelope.Request) { r.Body = []byte("\xd2\x84\x40\xa0\x40\x40") },
		"a tag where a byte":    func(r *envelope.Request) { r.Body = []byte("\xd2\x84\x40\xa0\xc2\x40\x41\x00") },
		"an array where a map ": func(r *envelope.Request) { r.Body = []byte("\xd2\x84\x40\x80\x40\x40") },
	} {
		request := sealedRequest(t, client)
		change(request)
		_, err := server.Open(t.Context(), request)
		wantError(t, err, want)
	}
}

func TestEveryByteIsCovered(t *testing.T) {
	for _, algorithm := range algorithms {
		keys := newKeys(algorithm.newKey)
		server := keys.server()
		request := sealedRequest(t, keys.client())
		for i := range request.Body {
			request.Body[i] ^= 1 << (i % 8)
			if _, err := server.Open(t.Context(), request); err == nil {
				t.Errorf("%s: a change to byte %d went unnoticed", algorithm.name, i)
			}
			request.Body[i] ^= 1 << (i % 8)
		}
		// None of the forgeries has used up the nonce.
		_, err := server.Open(t.Context(), request)
		wantError(t, err, "")
	}
}

// mirrorSignature turns the ES256 signature (r, s) that ends sealed into (r, n-s),
// which is just as valid.
func mirrorSignature(sealed []byte) []byte {
	sealed = slices.Clone(sealed)
	s := sealed[len(sealed)-32:]
	new(big.Int).Sub(elliptic.P256().Params().N, new(big.Int).SetBytes(s)).FillBytes(s)
	return sealed
}

// Whatever is sealed opens as it was, and go-cose reads and verifies it with the
// external data that the specification gives. The sizes cross each change in the
// length of a CBOR head.
func TestRoundTrip(t *testing.T) {
	keys := newKeys(newEd25519)
	client, server := keys.client(), keys.server()
	verifier := must(gocose.NewVerifier(gocose.AlgorithmEdDSA, keys.caller.Public()))
	sizes := rapid.SampledFrom([]int{1, 23, 24, 255, 256, 65535, 65536})
	testenv.SeedProperties()
	rapid.Check(t, func(rt *rapid.T) {
		path := "/" + rapid.String().Draw(rt, "path")
		query := string(rapid.SliceOf(rapid.Byte()).Draw(rt, "query"))
		value := strings.Repeat("\xe9", sizes.Draw(rt, "value"))
		request := &envelope.Request{
			Method: http.MethodPut, Path: path, Query: query, Body: make([]byte, sizes.Draw(rt, "body")),
			Header: http.Header{"X-Note": {" " + value + "\t", ""}}, InputHeaders: []string{"X-Note", "X-Absent"},
		}
		call(t, client, server, request, newResponse(make([]byte, sizes.Draw(rt, "answer")-1)))

		values := [][][]byte{{[]byte(cose.MediaType)}, {[]byte(value), {}}}
		external := must(cbor.Marshal([]any{[]byte("request"), []byte(service), []byte("PUT"), []byte(path), []byte(query), values}))
		var m gocose.Sign1Message
		if err := m.UnmarshalCBOR(request.Body); err != nil {
			rt.Fatal(err)
		}
		if err := m.Verify(external, verifier); err != nil {
			rt.Fatal(err)
		}
		m.Headers.RawProtected = nil // so that go-cose encodes the map itself
		if !bytes.Equal(must(m.MarshalCBOR()), request.Body) {
			rt.Fatal("go-cose writes the message otherwise")
		}
	})
}
