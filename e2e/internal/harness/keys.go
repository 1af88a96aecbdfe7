package harness

import (
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"testing"
)

// PrivateKeyFile returns the path of a temporary PEM file that holds key.
func PrivateKeyFile(tb testing.TB, key crypto.Signer) string {
	tb.Helper()
	der, err := x509.MarshalPKCS8PrivateKey(key)
	NoError(tb, err)
	return WriteFile(tb, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

// PublicKeyFile returns the path of a temporary PEM file that holds the public half of key.
func PublicKeyFile(tb testing.TB, key crypto.Signer) string {
	tb.Helper()
	der, err := x509.MarshalPKIXPublicKey(key.Public())
	NoError(tb, err)
	return WriteFile(tb, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}))
}
