package cose_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/client"
)

const benchmarkBodySize = 256

// BenchmarkSignedCall times three things by turns, and reports their medians: a
// signed call over loopback HTTP, the same call unsigned, and two bare signatures
// and verifications. added-% is how far the first is above the sum of the others.
func BenchmarkSignedCall(b *testing.B) {
	for _, algorithm := range algorithms {
		b.Run(algorithm.name, func(b *testing.B) {
			keys := newKeys(algorithm.newKey)
			url := startService(b, keys.server()).url
			signing := dial(url, keys.client())
			plain := must(client.New(url))
			input := createInput{Body: note{Text: strings.Repeat("x", benchmarkBodySize)}}
			authorize := client.WithHeader("Authorization", "Bearer 0123456789abcdef")
			var signed, unsigned, bare stopwatch
			for b.Loop() {
				signed.time(func() { must(client.Call[note](b.Context(), signing, "POST /optional", input, authorize)) })
				unsigned.time(func() { must(client.Call[note](b.Context(), plain, "POST /optional", input, authorize)) })
				keys.timeBareSignatures(b, &bare)
			}
			b.ReportMetric(unsigned.median(), "unsigned-ns")
			report(b, signed, bare, bare.median()+unsigned.median())
		})
	}
}

// BenchmarkEnvelope is BenchmarkSignedCall with no HTTP: the four steps (seal,
// open, seal, open) against the bare signatures alone.
func BenchmarkEnvelope(b *testing.B) {
	for _, algorithm := range algorithms {
		b.Run(algorithm.name, func(b *testing.B) {
			keys := newKeys(algorithm.newKey)
			client := keys.client()
			server := keys.server()
			body := make([]byte, benchmarkBodySize)
			var signed, bare stopwatch
			for b.Loop() {
				request, response := newRequest(body), newResponse(body)
				signed.time(func() { call(b, client, server, request, response) })
				keys.timeBareSignatures(b, &bare)
			}
			report(b, signed, bare, bare.median())
		})
	}
}

func report(b *testing.B, signed, bare stopwatch, baseline float64) {
	b.ReportMetric(0, "ns/op") // The sum of the turns means nothing.
	b.ReportMetric(signed.median(), "signed-ns")
	b.ReportMetric(bare.median(), "bare-ns")
	b.ReportMetric(100*(signed.median()/baseline-1), "added-%")
}

// timeBareSignatures signs and verifies two bodies with the standard library alone.
func (k keyPair) timeBareSignatures(b *testing.B, watch *stopwatch) {
	// A new body each time, as one signature over and over trains the branch predictor.
	body := make([]byte, benchmarkBodySize)
	rand.Read(body)
	watch.time(func() {
		if !signAndVerify(k.caller, body) || !signAndVerify(k.service, body) {
			b.Fatal("a bare signature does not verify")
		}
	})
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
