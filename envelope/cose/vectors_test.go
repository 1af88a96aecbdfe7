package cose_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/internal/testenv"
)

// sign1Example is a case from github.com/cose-wg/Examples.
type sign1Example struct {
	Fail  bool
	Input struct {
		Plaintext string
		Sign0     struct {
			External string
			Key      struct {
				Crv, X, Y string
				XHex      string `json:"x_hex"`
			}
		}
	}
	Output struct{ CBOR string }
}

func (e *sign1Example) key() crypto.PublicKey {
	key := e.Input.Sign0.Key
	if key.XHex != "" {
		return ed25519.PublicKey(must(hex.DecodeString(key.XHex)))
	}
	curve := map[string]elliptic.Curve{"P-256": elliptic.P256(), "P-384": elliptic.P384(), "P-521": elliptic.P521()}[key.Crv]
	x, y := must(base64.RawURLEncoding.DecodeString(key.X)), must(base64.RawURLEncoding.DecodeString(key.Y))
	return must(ecdsa.ParseUncompressedPublicKey(curve, slices.Concat([]byte{4}, x, y)))
}

func TestWorkingGroupExamples(t *testing.T) {
	root := testenv.Vectors(t, "cose")
	for _, test := range []struct {
		name  string
		valid bool
		want  string
	}{
		{"ecdsa-examples/ecdsa-sig-01", true, ""},
		{"eddsa-examples/eddsa-sig-01", true, ""},
		{"sign1-tests/sign-pass-02", true, ""},

		{"sign1-tests/sign-fail-01", false, "tag 18"},
		{"sign1-tests/sign-fail-02", false, "does not match"},
		{"sign1-tests/sign-fail-03", false, "names -999"},
		{"sign1-tests/sign-fail-04", false, "names 0"},
		{"sign1-tests/sign-fail-06", false, "does not match"},
		{"sign1-tests/sign-fail-07", false, "does not match"},

		// Valid COSE that the format leaves out: it needs tag 18, reads nothing unprotected, and has two curves.
		{"sign1-tests/sign-pass-01", true, "names 0"},
		{"sign1-tests/sign-pass-03", true, "tag 18"},
		{"ecdsa-examples/ecdsa-sig-02", true, "another curve"},
		{"ecdsa-examples/ecdsa-sig-03", true, "another curve"},
		{"ecdsa-examples/ecdsa-sig-04", true, "names -36"},
		{"eddsa-examples/eddsa-sig-02", true, "wrong length"},
	} {
		t.Run(filepath.Base(test.name), func(t *testing.T) {
			var example sign1Example
			if err := json.Unmarshal(must(os.ReadFile(filepath.Join(root, test.name+".json"))), &example); err != nil {
				t.Fatal(err)
			}
			if example.Fail == test.valid {
				t.Fatalf("the example says fail: %v", example.Fail)
			}
			message := must(hex.DecodeString(example.Output.CBOR))
			payload, err := cose.VerifySign1(message, must(hex.DecodeString(example.Input.Sign0.External)), example.key())
			wantError(t, err, test.want)
			if err == nil && string(payload) != example.Input.Plaintext {
				t.Errorf("the payload is %q, want %q", payload, example.Input.Plaintext)
			}
		})
	}
}
