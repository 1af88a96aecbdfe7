package measure

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http/httptest"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
)

const (
	signedCallLimit = 1.15
	signedBodySize  = 256
)

// probeSigned compares a signed call over loopback with what it cannot do without: the same
// call unsigned, two bare signatures and two verifications.
func probeSigned(plan Plan) ([]results.Check, error) {
	var checks []results.Check
	for _, algorithm := range []struct {
		name   string
		newKey func() (crypto.Signer, error)
	}{
		{"Ed25519", func() (crypto.Signer, error) {
			_, key, err := ed25519.GenerateKey(rand.Reader)
			return key, err
		}},
		{"ES256", func() (crypto.Signer, error) { return ecdsa.GenerateKey(elliptic.P256(), rand.Reader) }},
	} {
		serviceKey, serviceErr := algorithm.newKey()
		callerKey, callerErr := algorithm.newKey()
		if err := errors.Join(serviceErr, callerErr); err != nil {
			return nil, err
		}
		ratio, err := timeSignedCall(plan, serviceKey, callerKey)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", algorithm.name, err)
		}
		checks = append(checks, results.Check{
			Title: "Time of a signed call, over an unsigned one and its bare signatures, " + algorithm.name,
			Value: ratio,
			Limit: signedCallLimit,
		})
	}
	return checks, nil
}

func timeSignedCall(plan Plan, serviceKey, callerKey crypto.Signer) (ratio float64, err error) {
	sealing, serverErr := cose.NewServer("notes", serviceKey, []crypto.PublicKey{callerKey.Public()})
	signing, clientErr := cose.NewClient("notes", callerKey, []crypto.PublicKey{serviceKey.Public()})
	callerID, idErr := cose.KeyID(callerKey.Public())
	if err := errors.Join(serverErr, clientErr, idErr); err != nil {
		return 0, err
	}
	server := serveNotes(sealing)
	defer server.Close()
	signed, signedErr := postingNote(server, callerID, client.WithEnvelope(signing))
	unsigned, unsignedErr := postingNote(server, "")
	if err := errors.Join(signedErr, unsignedErr); err != nil {
		return 0, err
	}
	bare := func() error { return errors.Join(signAndVerify(callerKey), signAndVerify(serviceKey)) }

	// Each call follows the signatures, so that neither finds the caches warm from the other.
	times, err := plan.medianByTurns(bare, signed, bare, unsigned)
	if err != nil {
		return 0, err
	}
	return round(float64(times[1]) / float64(min(times[0], times[2])+times[3])), nil
}

type note struct {
	Text   string `json:"text"`
	Signer string `json:"signer,omitempty"`
}

type noteInput struct{ Body note }

// serveNotes sends a note back with the id of the key that signed it, if any did.
func serveNotes(sealing *cose.Server) *httptest.Server {
	e := echo.New()
	api := framework.New(e, framework.WithEnvelope(sealing))
	framework.Handle(api, "POST /notes", func(ctx context.Context, in noteInput) (note, error) {
		signer, _ := framework.Signer(ctx)
		return note{Text: in.Body.Text, Signer: signer}, nil
	})
	return httptest.NewServer(e)
}

// postingNote returns a call that fails unless its note comes back with that signer.
func postingNote(server *httptest.Server, signer string, options ...client.Option) (func() error, error) {
	c, err := client.New(server.URL, append(options, client.WithHeader("Authorization", "Bearer 0123456789abcdef"))...)
	if err != nil {
		return nil, err
	}
	want := note{Text: strings.Repeat("x", signedBodySize), Signer: signer}
	return func() error {
		got, err := client.Call[note](context.Background(), c, "POST /notes", noteInput{Body: note{Text: want.Text}})
		if err == nil && got != want {
			return fmt.Errorf("got %+v, want %+v", got, want)
		}
		return err
	}, nil
}

// signAndVerify uses the standard library alone. The body is new each time, as one signature
// over and over would train the branch predictor.
func signAndVerify(key crypto.Signer) error {
	body := make([]byte, signedBodySize)
	rand.Read(body)
	var isValid bool
	switch key := key.(type) {
	case ed25519.PrivateKey:
		isValid = ed25519.Verify(key.Public().(ed25519.PublicKey), body, ed25519.Sign(key, body))
	case *ecdsa.PrivateKey:
		sent := sha256.Sum256(body)
		signature, err := ecdsa.SignASN1(rand.Reader, key, sent[:])
		received := sha256.Sum256(body)
		isValid = err == nil && ecdsa.VerifyASN1(&key.PublicKey, received[:], signature)
	}
	if !isValid {
		return errors.New("a bare signature does not verify")
	}
	return nil
}

// medianByTurns runs the functions one call at a time, by turns, and returns the median time of
// each. It suits calls that are slow enough to time singly.
func (p Plan) medianByTurns(functions ...func() error) ([]time.Duration, error) {
	times := make([][]time.Duration, len(functions))
	end := time.Now().Add(p.Turn * time.Duration(p.Rounds*len(functions)))
	for len(times[0]) == 0 || time.Now().Before(end) {
		for i, function := range functions {
			start := time.Now()
			if err := function(); err != nil {
				return nil, err
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	medians := make([]time.Duration, len(functions))
	for i := range times {
		slices.Sort(times[i])
		medians[i] = times[i][len(times[i])/2]
	}
	return medians, nil
}
