package cose

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/cratewire/cratewire/internal/charset"
)

// ParsePrivateKey reads the one Ed25519 or P-256 private key in a PEM file, as
// `cratewire keygen` and OpenSSL write it: PKCS #8 or SEC 1, not encrypted.
func ParsePrivateKey(data []byte) (crypto.Signer, error) {
	blocks, err := pemBlocks(data)
	if err != nil {
		return nil, err
	}
	var private []*pem.Block
	for _, block := range blocks {
		if strings.HasSuffix(block.Type, "PRIVATE KEY") {
			private = append(private, block)
		}
	}
	switch {
	case len(private) == 0:
		return nil, fmt.Errorf("cose: found %q where a private key was expected", blocks[0].Type)
	case len(private) > 1:
		return nil, fmt.Errorf("cose: found %d private keys where one was expected", len(private))
	}
	key, err := privateKeyIn(private[0])
	if err != nil {
		return nil, fmt.Errorf("cose: the private key %w", err)
	}
	return key, nil
}

// ParsePublicKeys reads a PEM file of one or more Ed25519 or P-256 public keys.
// Text between them is ignored. A block that is damaged, or holds anything
// else, is an error, so that no key is left out unnoticed.
func ParsePublicKeys(data []byte) ([]crypto.PublicKey, error) {
	blocks, err := pemBlocks(data)
	if err != nil {
		return nil, err
	}
	keys := make([]crypto.PublicKey, len(blocks))
	for i, block := range blocks {
		keys[i], err = publicKeyIn(block)
		if err != nil {
			return nil, fmt.Errorf("cose: key %d %w", i+1, err)
		}
	}
	return keys, nil
}

func privateKeyIn(block *pem.Block) (crypto.Signer, error) {
	var parsed any
	var err error
	switch {
	case block.Type == "ENCRYPTED PRIVATE KEY" || block.Headers["DEK-Info"] != "":
		return nil, errors.New("is encrypted: decrypt it with `openssl pkey`")
	case block.Type == "PRIVATE KEY":
		parsed, err = x509.ParsePKCS8PrivateKey(block.Bytes)
	case block.Type == "EC PRIVATE KEY":
		parsed, err = x509.ParseECPrivateKey(block.Bytes)
	default:
		return nil, fmt.Errorf("is %q, but must be Ed25519 or ECDSA P-256 in PKCS #8, as `cratewire keygen` writes it", block.Type)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	key, ok := parsed.(crypto.Signer)
	if !ok {
		return nil, errors.New("cannot sign: it must be Ed25519 or ECDSA P-256")
	}
	_, err = algorithmOf(key.Public())
	return key, err
}

func publicKeyIn(block *pem.Block) (crypto.PublicKey, error) {
	if block.Type != "PUBLIC KEY" {
		return nil, fmt.Errorf(`is %q, but must be "PUBLIC KEY"`, block.Type)
	}
	key, err := x509.ParsePKIXPublicKey(block.Bytes)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	_, err = algorithmOf(key)
	return key, err
}

// pemBlocks returns at least one block. Unlike pem.Decode, it does not pass over
// one that is damaged.
func pemBlocks(data []byte) ([]*pem.Block, error) {
	const begin, end = "-----BEGIN ", "-----END "
	data, err := charset.ToUTF8(data, "")
	if err != nil {
		return nil, fmt.Errorf("cose: the PEM text %w", err)
	}
	// Keys that were pasted into a configuration file arrive indented.
	var text []byte
	for line := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r == '\n' || r == '\r' }) {
		text = append(append(text, bytes.TrimSpace(line)...), '\n')
	}
	var blocks []*pem.Block
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		blocks = append(blocks, block)
	}
	marked := max(bytes.Count(text, []byte(begin)), bytes.Count(text, []byte(end)))
	switch {
	case marked == 0:
		return nil, fmt.Errorf("cose: found no PEM block: a key starts with a line %q", begin+"...")
	case marked != len(blocks):
		return nil, fmt.Errorf("cose: only %d of %d PEM blocks can be read: each needs its BEGIN and END on lines of their own, "+
			"with base64 between", len(blocks), marked)
	}
	return blocks, nil
}
