// Package cose_test makes signed calls from Node and through nginx.
package cose_test

import (
	"context"
	"crypto"
	"iter"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

const serviceName = "notes"

type note struct {
	Text string `json:"text"`
}

type createInput struct {
	Lang    string `query:"lang"`
	Tenant  string `header:"X-Tenant"`
	Session string `cookie:"session"`
	Body    note
}

type byID struct {
	ID string `path:"id"`
}

type feedInput struct {
	Count int `query:"count"`
}

type importInput struct{ Body iter.Seq2[note, error] }

// startService serves notes to one caller, and requires envelopes.
func startService(t *testing.T, serviceKey, callerKey crypto.Signer) *harness.Server {
	t.Helper()
	verifier, err := cose.NewServer(serviceName, serviceKey, []crypto.PublicKey{callerKey.Public()})
	harness.NoError(t, err)
	s := harness.Serve(t, framework.WithEnvelope(verifier), framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	framework.Handle(s.API, "POST /notes", createNote, framework.WithStatus(http.StatusCreated))
	framework.Handle(s.API, "GET /notes/{id}", getNote)
	framework.Handle(s.API, "DELETE /notes/{id}", func(context.Context, byID) (struct{}, error) { return struct{}{}, nil })
	framework.Handle(s.API, "POST /$procs/import", countNotes)
	framework.HandleSeq(s.API, "GET /feed", func(_ context.Context, in feedInput) (iter.Seq2[note, error], error) {
		return numberedNotes(in.Count), nil
	})
	return s
}

// createNote answers with the inputs that were set.
func createNote(ctx context.Context, in createInput) (note, error) {
	header := framework.ResponseHeader(ctx)
	header.Set("ETag", `"1"`)
	header.Set("Location", "/notes/1")
	inputs := []string{in.Body.Text, in.Lang, in.Tenant, in.Session}
	inputs = slices.DeleteFunc(inputs, func(input string) bool { return input == "" })
	return note{strings.Join(inputs, ",")}, nil
}

func getNote(ctx context.Context, in byID) (note, error) {
	if in.ID == "missing" {
		return note{}, apierror.NotFound("no such note")
	}
	framework.ResponseHeader(ctx).Set("ETag", `"1"`)
	return note{in.ID}, nil
}

func countNotes(_ context.Context, in importInput) (count int, _ error) {
	for _, err := range in.Body {
		if err != nil {
			return 0, err
		}
		count++
	}
	return count, nil
}

func numberedNotes(count int) iter.Seq2[note, error] {
	return func(yield func(note, error) bool) {
		for i := range count {
			if !yield(note{strconv.Itoa(i)}, nil) {
				return
			}
		}
	}
}
