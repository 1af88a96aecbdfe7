package cose_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"testing"
	"time"
)

// BenchmarkEnvelope compares the four steps of a signed call (seal, open, seal,
// open) with two bare signatures and verifications of the same bodies.
func BenchmarkEnvelope(b *testing.B) {
	body := make([]byte, 256)
	for _, algorithm := range algorithms {
		b.Run(algorithm.name, func(b *testing.B) {
			keys := newKeys(algorithm.newKey)
			client, server := keys.client(), keys.server()
			var signed, bare stopwatch
			for b.Loop() {
				// Verifying one signature over and over would train the branch predictor.
				rand.Read(body)
				request, response := newRequest(body), newResponse(body)
				signed.time(func() { call(b, client, server, request, response) })
				bare.time(func() { keys.bareSignatures(b, body, body) })
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(signed.median(), "signed-ns")
			b.ReportMetric(bare.median(), "bare-ns")
			b.ReportMetric(100*(signed.median()/bare.median()-1), "added-%")
		})
	}
}

// bareSignatures signs and verifies both bodies with the standard library alone.
func (k keyPair) bareSignatures(b *testing.B, request, response []byte) {
	if !signAndVerify(k.caller, request) || !signAndVerify(k.service, response) {
		b.Fatal("a bare signature does not verify")
	}
}

func signAndVerify(key crypto.Signer, body []byte) bool {
	if key, ok := key.(*ecdsa.PrivateKey); ok {
		signed := sha256.Sum256(body)
		signature := must(ecdsa.SignASN1(rand.Reader, key, signed[:]))
		received := sha256.Sum256(body)
		return ecdsa.VerifyASN1(&key.PublicKey, received[:], signature)
	}
	return ed25519.Verify(key.Public().(ed25519.PublicKey), body, ed25519.Sign(key.(ed25519.PrivateKey), body))
}

// stopwatch times one of several things that a benchmark runs by turns, so that
// a change in the machine's speed affects them alike.
type stopwatch []time.Duration

func (s *stopwatch) time(f func()) {
	start := time.Now()
	f()
	*s = append(*s, time.Since(start))
}

func (s stopwatch) median() float64 {
	slices.Sort(s)
	return float64(s[len(s)/2])
}
