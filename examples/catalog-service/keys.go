package main

import (
	"crypto"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/service"
)

// serviceName is part of every signature, so callers give the same one.
const serviceName = "catalog"

// keys are for signed calls. Without -cose-key there are none.
type keys struct {
	own     crypto.Signer
	trusted []crypto.PublicKey
}

func loadKeys(config *config) (k keys, err error) {
	if config.coseKey == "" {
		return k, nil
	}
	k.own, err = service.ReadPEM("-cose-key", config.coseKey, cose.ParsePrivateKey)
	if err != nil {
		return k, err
	}
	k.trusted, err = service.ReadPEM("-cose-trust", config.coseTrust, cose.ParsePublicKeys)
	return k, err
}

// envelope returns nil where there are no keys.
func (k keys) envelope(nonces cose.NonceStore) (envelope.Server, error) {
	if k.own == nil {
		return nil, nil
	}
	return cose.NewServer(serviceName, k.own, k.trusted, cose.WithNonceStore(nonces))
}
