package gallery_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/internal/testenv"
)

func (g gallery) document(t *testing.T) *openapitest.Document {
	t.Helper()
	return openapitest.Read(t, []byte(g.Send(t, "GET /openapi.json", "").Expect(t, 200).Body))
}

func TestAnswersAreAsTheDocumentSays(t *testing.T) {
	t.Parallel()
	g := start(t)
	g.upload(t, "sea", []byte("pixels"))
	const sendsJSON = "Content-Type: application/json"
	const order = `{"email":"a@example.com","lines":[{"photo":1}],"payment":{"iban":"DE89","kind":"transfer"}}`
	document := g.document(t)
	for _, reply := range []harness.Reply{
		g.Send(t, "POST /orders", order, sendsJSON).Expect(t, 201, `"size":"small","copies":1`, `"cents":50`),
		g.Send(t, "POST /orders", `{"payment":{"kind":"cash"}}`, sendsJSON).Expect(t, 400, "card", "transfer"),
		g.Send(t, "POST /photos", "title=x", "Content-Type: application/x-www-form-urlencoded").Expect(t, 400, "'file' is required"),
		g.Send(t, "GET /photos/1/file", "", "Range: bytes=-3").Expect(t, 206, "els"),
		g.Send(t, "GET /photos/1/file", "", "Range: bytes=9-").Expect(t, 416),
		g.Send(t, "GET /feed", "", "Accept: text/event-stream", "Last-Event-ID: -1").Expect(t, 422, "Last-Event-I"),
	} {
		if err := document.CheckResponse(reply); err != nil {
			t.Errorf("%s %s: %v", reply.Request.Method, reply.Request.URL.Path, err)
		}
	}
}

func TestATypeScriptClientNarrowsAUnionByItsKind(t *testing.T) {
	t.Parallel()
	g := start(t)
	g.upload(t, "sea", []byte("pixels"))
	types := g.document(t).TypeScript(t)
	program, err := os.ReadFile(filepath.Join("testdata", "client.mts"))
	harness.NoError(t, err)
	dir := t.TempDir()
	harness.NoError(t, os.WriteFile(filepath.Join(dir, "api.mts"), []byte(types), 0o600))
	harness.NoError(t, os.WriteFile(filepath.Join(dir, "client.mts"), append([]byte("const baseUrl = '"+g.URL+"';\n"), program...), 0o600))
	harness.NoError(t, os.Symlink(filepath.Join(testenv.Root(), "e2e", "interop", "node_modules"), filepath.Join(dir, "node_modules")))

	harness.RunNode(t, "node_modules/typescript/bin/tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", filepath.Join(dir, "client.mts"))
	got := harness.RunNode(t, filepath.Join(dir, "client.mjs"))
	want := "800 by card 4242424242424242\n800 from DE89\n422 payment.number\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
