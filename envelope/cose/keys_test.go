package cose_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/cratewire/cratewire/envelope/cose"
)

func pemText(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func privatePEM(key crypto.Signer) string {
	return pemText("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key)))
}

func publicPEM(key crypto.Signer) string {
	return pemText("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(key.Public())))
}

func TestPEMAsPeopleSaveIt(t *testing.T) {
	edKey, ecKey := newEd25519(), newES256()
	// As `openssl ecparam -genkey` writes it.
	sec1 := pemText("EC PARAMETERS", []byte("\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07")) +
		pemText("EC PRIVATE KEY", must(x509.MarshalECPrivateKey(ecKey.(*ecdsa.PrivateKey))))
	for name, save := range map[string]func(string) string{
		"clean":           func(s string) string { return s },
		"CRLF":            func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":              func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"no last newline": strings.TrimSpace,
		"a mark":          func(s string) string { return "\ufeff" + s },
		"UTF-16": func(s string) string {
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s))
		},
		"indented": func(s string) string { return "  " + strings.ReplaceAll(s, "\n", " \n  ") },
		"comments": func(s string) string { return strings.ReplaceAll(s, "-----BEGIN", "\n# billing\n-----BEGIN") },
	} {
		t.Run(name, func(t *testing.T) {
			for text, want := range map[string]crypto.Signer{privatePEM(edKey): edKey, privatePEM(ecKey): ecKey, sec1: ecKey} {
				if key, err := cose.ParsePrivateKey([]byte(save(text))); err != nil || privatePEM(key) != privatePEM(want) {
					t.Errorf("did not get the private key back: %v", err)
				}
			}
			keys, err := cose.ParsePublicKeys([]byte(save(publicPEM(edKey) + publicPEM(ecKey))))
			if err != nil || !reflect.DeepEqual(keys, publicKeys(edKey, ecKey)) {
				t.Errorf("the public keys are %v, %v", keys, err)
			}
		})
	}
}

func TestBadPEM(t *testing.T) {
	key := newEd25519()
	p384 := must(ecdsa.GenerateKey(elliptic.P384(), rand.Reader))
	private, public := privatePEM(key), publicPEM(key)
	for text, want := range map[string]string{
		"":                                    "no PEM block",
		public:                                `"PUBLIC KEY" where a private key`,
		private + private:                     "2 private keys",
		privatePEM(p384):                      "another curve",
		pemText("PRIVATE KEY", []byte{1}):     "cannot be read",
		pemText("ENCRYPTED PRIVATE KEY", nil): "is encrypted",
		pemText("OPENSSH PRIVATE KEY", nil):   "in PKCS #8",
	} {
		_, err := cose.ParsePrivateKey([]byte(text))
		wantError(t, err, want)
	}
	for text, want := range map[string]string{
		"ssh-ed25519 AAAA":                            "no PEM block",
		public + private:                              `key 2 is "PRIVATE KEY"`,
		public + publicPEM(p384):                      "key 2 is on another curve",
		pemText("PUBLIC KEY", []byte{1}):              "key 1 cannot be read",
		strings.Replace(public, "M", "*", 1) + public: "only 1 of 2",
		public + public[:60]:                          "only 1 of 2",
		public + public[1:]:                           "only 1 of 2",
		strings.TrimSpace(public) + public + "\n":     "of 2 PEM blocks",
	} {
		_, err := cose.ParsePublicKeys([]byte(text))
		wantError(t, err, want)
	}
}

func TestBadConfiguration(t *testing.T) {
	key := newEd25519()
	trusted := publicKeys(key)
	failure := func(_ *cose.Server, err error) error { return err }
	for want, err := range map[string]error{
		"needs a name":           failure(cose.NewServer("", key, trusted)),
		"private key is missing": failure(cose.NewServer(service, nil, trusted)),
		"NewKeyFromSeed":         failure(cose.NewServer(service, make(ed25519.PrivateKey, 32), trusted)),
		"no key is trusted":      failure(cose.NewServer(service, key, nil)),
		"key 2 is a private key": failure(cose.NewServer(service, key, []crypto.PublicKey{key.Public(), key})),
		"must be Ed25519 or":     failure(cose.NewServer(service, key, []crypto.PublicKey{nil})),
		"at least a second":      failure(cose.NewServer(service, key, trusted, cose.WithWindow(120))),
		"store is nil":           failure(cose.NewServer(service, key, trusted, cose.WithNonceStore(nil))),
		`start with "/"`:         failure(cose.NewServer(service, key, trusted, cose.WithPathPrefix("api"))),
		"cannot be signed":       failure(cose.NewServer(service, key, trusted, cose.WithSignedHeaders("content-length"))),
	} {
		wantError(t, err, want)
	}
}

func TestRequestsThatCannotBeSigned(t *testing.T) {
	client := newKeys(newEd25519).client()
	for want, header := range map[string]http.Header{
		"Content-Encoding": {"content-encoding": {"gzip"}},
		"not UTF-8":        {"Content-Type": {"text/\xff"}},
		"must fit in 4096": {"Content-Type": {"text/" + strings.Repeat("x", 4096)}},
	} {
		request := newRequest([]byte("payload"))
		request.Header = header
		_, err := client.Seal(t.Context(), request)
		wantError(t, err, want)
	}
}

// remoteKey hides its key's type, and needs to be told the hash, as a KMS does.
type remoteKey struct {
	crypto.Signer
	err error
}

func (k remoteKey) Sign(random io.Reader, digest []byte, options crypto.SignerOpts) ([]byte, error) {
	if k.err != nil {
		return nil, k.err
	}
	return k.Signer.Sign(random, digest, options.HashFunc())
}

func TestAnySigner(t *testing.T) {
	keys := keyPair{remoteKey{Signer: newEd25519()}, remoteKey{Signer: newES256()}}
	call(t, keys.client(), keys.server(), newRequest([]byte("question")), newResponse([]byte("answer")))

	down := errors.New("the key service is down")
	keys.caller = remoteKey{newES256(), down}
	if _, err := keys.client().Seal(t.Context(), newRequest(nil)); !errors.Is(err, down) {
		t.Errorf("the error is %v, want the signer's", err)
	}
}

func TestRotation(t *testing.T) {
	old, next := newKeys(newEd25519), newKeys(newES256)
	for _, keys := range []keyPair{old, {old.service, next.caller}, {next.service, old.caller}, next} {
		server := must(cose.NewServer(service, keys.service, publicKeys(old.caller, next.caller)))
		client := must(cose.NewClient(service, keys.caller, publicKeys(old.service, next.service)))
		if opened := call(t, client, server, newRequest(nil), newResponse(nil)); opened.Signer != keys.callerID() {
			t.Errorf("the signer is %s, want %s", opened.Signer, keys.callerID())
		}
	}
}
