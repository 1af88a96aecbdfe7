package cose

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	gocose "github.com/veraison/go-cose"
)

// KeyID returns the id of an Ed25519 or P-256 public key, as 32 hex digits: the
// start of the SHA-256 of its DER form. It is what a handler gets as the signer.
// Any other kind of key is an error. OpenSSL gives the same id:
//
//	openssl pkey -pubin -in caller.pub -outform DER | sha256sum | cut -c1-32
func KeyID(key crypto.PublicKey) (string, error) {
	trusted, err := newTrustedKey(key)
	if err != nil {
		return "", fmt.Errorf("cose: the key %w", err)
	}
	return trusted.name, nil
}

type keyID [16]byte

type trustedKey struct {
	id       keyID
	name     string // id in hex
	verifier gocose.Verifier
}

type signingKey struct {
	id     keyID
	signer gocose.Signer
}

// newTrustedKey's errors, like those of the functions below, read on from "the key".
func newTrustedKey(key crypto.PublicKey) (trustedKey, error) {
	algorithm, err := algorithmOf(key)
	if err != nil {
		return trustedKey{}, err
	}
	verifier, err := gocose.NewVerifier(algorithm, key)
	if err != nil {
		return trustedKey{}, fmt.Errorf("is not valid: %w", err)
	}
	der, err := x509.MarshalPKIXPublicKey(key)
	if err != nil {
		return trustedKey{}, fmt.Errorf("is not valid: %w", err)
	}
	digest := sha256.Sum256(der)
	id := keyID(digest[:])
	return trustedKey{id: id, name: hex.EncodeToString(id[:]), verifier: verifier}, nil
}

func newSigningKey(key crypto.Signer) (signingKey, error) {
	if key == nil {
		return signingKey{}, errors.New("is missing")
	}
	if edKey, ok := key.(ed25519.PrivateKey); ok && len(edKey) != ed25519.PrivateKeySize {
		return signingKey{}, fmt.Errorf("has %d bytes, not %d: for a seed, use ed25519.NewKeyFromSeed", len(edKey), ed25519.PrivateKeySize)
	}
	public, err := newTrustedKey(key.Public())
	if err != nil {
		return signingKey{}, err
	}
	algorithm := public.verifier.Algorithm()
	if _, inMemory := key.(*ecdsa.PrivateKey); algorithm == gocose.AlgorithmES256 && !inMemory {
		key = sha256Signer{key}
	}
	signer, err := gocose.NewSigner(algorithm, key)
	if err != nil {
		return signingKey{}, fmt.Errorf("is not valid: %w", err)
	}
	return signingKey{id: public.id, signer: signer}, nil
}

func algorithmOf(key crypto.PublicKey) (gocose.Algorithm, error) {
	kind := "of another kind"
	switch key := key.(type) {
	case ed25519.PublicKey:
		if len(key) == ed25519.PublicKeySize {
			return gocose.AlgorithmEdDSA, nil
		}
		kind = "of the wrong length"
	case *ecdsa.PublicKey:
		if key != nil && key.Curve == elliptic.P256() {
			return gocose.AlgorithmES256, nil
		}
		kind = "on another curve"
	case *rsa.PublicKey:
		kind = "RSA"
	case crypto.Signer:
		return 0, errors.New("is a private key: pass its public key")
	}
	return 0, fmt.Errorf("is %s, but must be Ed25519 or ECDSA P-256", kind)
}

// sha256Signer names the hash to a KMS or HSM, where go-cose would pass nil.
type sha256Signer struct{ crypto.Signer }

func (s sha256Signer) Sign(random io.Reader, digest []byte, _ crypto.SignerOpts) ([]byte, error) {
	return s.Signer.Sign(random, digest, crypto.SHA256)
}
