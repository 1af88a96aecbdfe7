package cose_test

import (
	"crypto"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework/client"
)

func TestSignedCallsPassThroughNginx(t *testing.T) {
	serviceKey, callerKey := newEd25519(t), newEd25519(t)
	proxy := harness.Nginx(t, "", "proxy_pass "+startService(t, serviceKey, callerKey).URL+";")
	signer, err := cose.NewClient(serviceName, callerKey, []crypto.PublicKey{serviceKey.Public()})
	harness.NoError(t, err)
	c, err := client.New(proxy, client.WithEnvelope(signer))
	harness.NoError(t, err)
	ctx := t.Context()

	input := createInput{Lang: "en", Tenant: "north, thé", Session: "s", Body: note{"tea"}}
	created, err := client.Call[note](ctx, c, "POST /notes", input,
		client.WithHeader("Authorization", "Bearer abc"), client.WithHeader("If-Match", `"1"`), client.WithHeader("X-Trace", "1"))
	if err != nil || created.Text != "tea,en,north, thé,s" {
		t.Errorf("a body, headers and a cookie gave %+v and %v", created, err)
	}

	found, err := client.Call[note](ctx, c, "GET /notes/{id}", byID{"a/b"})
	if err != nil || found.Text != "a/b" {
		t.Errorf("an escaped path gave %+v and %v", found, err)
	}

	_, err = client.Call[struct{}](ctx, c, "DELETE /notes/{id}", byID{"a"})
	harness.NoError(t, err)

	count, err := client.Call[int](ctx, c, "POST /$procs/import", importInput{numberedNotes(2)})
	if err != nil || count != 2 {
		t.Errorf("an import of two gave %d and %v", count, err)
	}

	var texts []string
	for item, err := range client.Stream[note](ctx, c, "GET /feed", feedInput{Count: 3}) {
		harness.NoError(t, err)
		texts = append(texts, item.Text)
	}
	if !slices.Equal(texts, []string{"0", "1", "2"}) {
		t.Errorf("the feed gave %q", texts)
	}
}
