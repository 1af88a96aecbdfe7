// Package cose signs requests and responses with COSE_Sign1, for calls that pass
// through a proxy that is not trusted. Give a [Server] to framework.WithEnvelope
// and a [Client] to client.WithEnvelope. A handler learns who called from framework.Signer.
//
// A request's signature covers its body, method, path, query and the headers
// that matter, and is good once, for one service. A response's covers its body,
// status and validators, and the request that it answers. Nothing is encrypted.
//
// Keys are Ed25519 or ECDSA P-256. Make a pair for the service and one for each caller with
// `cratewire keygen`, and give each side the other's .pub file. Any [crypto.Signer] works,
// so a private key can stay in a KMS or an HSM. To rotate a key, first add the new public
// key to the other side's list, then switch to the new private key, then remove the old one.
//
// docs/reference/envelope.md specifies the format, and says what a proxy must leave alone.
package cose

import (
	"crypto"
	"errors"
	"fmt"
	"time"
)

// MediaType is the Content-Type of a signed body.
const MediaType = `application/cose; cose-type="cose-sign1"`

// party is what servers and clients have in common: each signs with one key and
// trusts a list of others.
type party struct {
	settings
	service string
	key     signingKey
	trusted map[keyID]trustedKey
}

func newParty(service string, key crypto.Signer, trusted []crypto.PublicKey, settings settings) (party, error) {
	if service == "" {
		return party{}, errors.New("cose: the service needs a name, the same on the server and its clients")
	}
	if err := settings.check(); err != nil {
		return party{}, fmt.Errorf("cose: %w", err)
	}
	own, err := newSigningKey(key)
	if err != nil {
		return party{}, fmt.Errorf("cose: the private key %w", err)
	}
	if len(trusted) == 0 {
		return party{}, errors.New("cose: no key is trusted, so nothing could be verified")
	}
	byID := make(map[keyID]trustedKey, len(trusted))
	for i, public := range trusted {
		peer, err := newTrustedKey(public)
		if err != nil {
			return party{}, fmt.Errorf("cose: trusted key %d %w", i+1, err)
		}
		byID[peer.id] = peer
	}
	return party{settings: settings, service: service, key: own, trusted: byID}, nil
}

// sign completes header with what every message has, and signs payload and the
// external data. It returns the message and its protected bytes.
func (p *party) sign(header protectedHeader, external, payload []byte) (sealed, protected []byte, err error) {
	header.Algorithm = p.key.signer.Algorithm()
	header.KeyID = p.key.id[:]
	header.Time = p.now().Unix()
	header.Version = version
	protected, err = header.encode()
	if err != nil {
		return nil, nil, err
	}
	m := sign1{protected: protected, payload: payload}
	if err := m.sign(p.key.signer, external); err != nil {
		return nil, nil, err
	}
	return m.encode(), protected, nil
}

// verify checks a message's key, signature and time, and returns who signed it.
func (p *party) verify(m *message, external []byte) (signer string, err error) {
	key, ok := p.trusted[keyID(m.header.KeyID)]
	if !ok {
		return "", fmt.Errorf("the key %x is not trusted", m.header.KeyID)
	}
	if err := m.verify(key.verifier, m.header.Algorithm, external); err != nil {
		return "", fmt.Errorf("key %s, service %q: %w", key.name, p.service, err)
	}
	return key.name, p.checkTime(m.header.Time)
}

func (p *party) checkTime(seconds int64) error {
	// Compared as seconds first: time.Unix wraps around for the largest of them.
	now := p.now()
	if seconds > now.Add(p.window).Unix() {
		return fmt.Errorf("its time is %d s in the future, and the window is %v: check both clocks", seconds-now.Unix(), p.window)
	}
	age := now.Sub(time.Unix(max(seconds, 0), 0))
	if age > p.window {
		return fmt.Errorf("it is stale: signed %v ago, and the window is %v", age.Round(time.Second), p.window)
	}
	return nil
}
