package gallery_test

import (
	"slices"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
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
	got := g.document(t).RunTypeScript(t, "testdata/client.mts", g.URL)
	want := "800 by card 4242424242424242\n800 from DE89\n422 payment.number\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheDocumentPassesRedocly(t *testing.T) {
	t.Parallel()
	if warnings := start(t).document(t).Lint(t); !slices.Equal(warnings, []string{"info-license"}) {
		t.Errorf("got the warnings %q", warnings)
	}
}

// Each client prints a status, a header or an error's data on a line.
const ordersOutput = `201 /orders/wedding 800
200 true
304
412 PRECONDITION_FAILED
200 cancelled
200 1
409 NOT_FOR_SALE [2]
`

func TestGeneratedClientsReadHeadersStatusesAndErrors(t *testing.T) {
	for name, run := range map[string]func(*testing.T, gallery) string{
		"openapi-typescript": func(t *testing.T, g gallery) string {
			return g.document(t).RunTypeScript(t, "testdata/orders.mts", g.URL)
		},
		"oapi-codegen": func(t *testing.T, g gallery) string { return g.document(t).RunGo(t, "testdata/orders.go", g.URL) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := start(t)
			g.upload(t, "for sale", []byte("pixels"))
			curl(t, "--fail", "-F", "file=@"+harness.WriteFile(t, []byte("on show")), g.URL+"/photos")
			if got := run(t, g); got != ordersOutput {
				t.Errorf("got\n%swant\n%s", got, ordersOutput)
			}
		})
	}
}

func TestOrdersInCBORAreAsTheDocumentSays(t *testing.T) {
	t.Parallel()
	g := start(t)
	g.upload(t, "for sale", []byte("pixels"))
	curl(t, "--fail", "-F", "file=@"+harness.WriteFile(t, []byte("on show")), g.URL+"/photos")
	headers := []string{"Content-Type: application/json", "Accept: application/cbor"}
	const order = `{"email":"a@example.com","payment":{"iban":"DE89","kind":"transfer"},"lines":`
	g.Send(t, "PUT /orders/a", order+`[{"photo":1}]}`, headers...).Expect(t, 201, "\x65state\x64open")
	g.Send(t, "PUT /orders/a", order+`[{"photo":2}]}`, headers...).Expect(t, 409, "\x66photos\x81\x02")
	g.Send(t, "PUT /orders/a", order+`[]}`, headers...).Expect(t, 422)
	g.Send(t, "GET /orders", "", "Accept: application/cbor-seq").Expect(t, 200, "DE89")
}
