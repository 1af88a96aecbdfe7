package main

import (
	"crypto"
	"fmt"
	"os"
	"strings"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
)

// serviceName is part of every signature, so callers give the same one.
const serviceName = "catalog"

// keys are for signed calls. Without -cose-key there are none.
type keys struct {
	own     crypto.Signer
	trusted []crypto.PublicKey
}

func loadKeys(config config) (k keys, err error) {
	if config.coseKey == "" {
		return k, nil
	}
	k.own, err = readPEM("-cose-key", config.coseKey, cose.ParsePrivateKey)
	if err != nil {
		return k, err
	}
	k.trusted, err = readPEM("-cose-trust", config.coseTrust, cose.ParsePublicKeys)
	return k, err
}

func readPEM[T any](flagName, path string, parse func([]byte) (T, error)) (parsed T, err error) {
	if strings.Contains(path, "-----BEGIN") { // An error would put the key in the log.
		return parsed, fmt.Errorf("%s takes the path of a file, not the key itself", flagName)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return parsed, fmt.Errorf("%s: %w", flagName, err)
	}
	parsed, err = parse(data)
	if err != nil {
		return parsed, fmt.Errorf("%s %s: %w", flagName, path, err)
	}
	return parsed, nil
}

// envelope returns nil where there are no keys.
func (k keys) envelope(nonces cose.NonceStore) (envelope.Server, error) {
	if k.own == nil {
		return nil, nil
	}
	return cose.NewServer(serviceName, k.own, k.trusted, cose.WithNonceStore(nonces))
}
