package admin_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/adminpage"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/examples/gallery/prints"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

// expectInTerminal runs the page's curl line in dir.
func expectInTerminal(t *testing.T, tab adminpage.Page, dir, want string) {
	t.Helper()
	line := tab.CurlLine()
	output, err := adminpage.InTerminal(t, dir, line).CombinedOutput()
	if err != nil || !strings.Contains(string(output), want) {
		t.Errorf("%s\ngave %q, %v\nwant %q", line, output, err, want)
	}
}

// serveOrders has the gallery's routes for orders. Each answers with what it was given.
func serveOrders(t *testing.T) *harness.Server {
	s := harness.Serve(t, validation.FromTags())
	framework.HandleRoute(s.API, prints.PlaceOrder, func(_ context.Context, in prints.PlaceInput) (placed prints.Placed, _ error) {
		placed.Location = "/orders/first"
		placed.ETag = `"v1"`
		placed.Body.Order = in.Body
		return placed, nil
	}, framework.WithErrors(prints.ErrNotForSale), framework.WithErrorStatus(http.StatusNotFound, "There is no such photo."))
	framework.Handle(s.API, "POST /orders/{id}:cancel", func(ctx context.Context, in prints.OrderID) (string, error) {
		return in.ID + " " + framework.Request(ctx).Header.Get("If-Match"), nil
	}, framework.WithErrorStatus(http.StatusPreconditionFailed, "It has changed."))
	framework.Handle(s.API, "GET /orders", func(_ context.Context, in prints.ListInput) ([]string, error) { return in.States, nil })
	return s
}

func TestAnOrderFromTheFormAlone(t *testing.T) {
	tab := openPage(t, serveOrders(t))
	tab.Pick("POST /orders")
	tab.Await("#body-fields", "string (email)", "list of LineInput · 1 to 50 items", "Variants of PaymentInput")
	tab.Await("#reference", "201", "Location", "409", "NOT_FOR_SALE", "404", "There is no such photo.")
	tab.Fill(input("email"), "ada@example.com")
	for range 2 {
		tab.Activate(input("Add an item: lines"))
	}
	tab.Press("9007199254740993")
	tab.Await("#body-fields", `"small" or "large" · "small" by default`, "1 to 100 · 1 by default")
	tab.Choose(input("lines.1.size"), "large")
	tab.ExpectText("#missing", "Still missing: lines.0.photo, payment")
	tab.Activate(input("Remove: lines.0"))
	tab.Choose(input("payment"), "card")
	tab.Await("#body-fields", "credit_card")
	tab.Choose(input("payment"), "transfer")
	tab.ExpectText("#missing", "Still missing: payment.iban")
	tab.Fill(input("payment.iban"), "0012")
	tab.Send("201")
	tab.Await("#items", `"photo": 9007199254740993`, `"size": "large"`, `"copies": 1`, `{"kind": "transfer", "iban": "0012"}`)

	order := tab.Await("#body")
	tab.Fill("#body", `{"lines": [{}`+strings.Repeat(", {}", 99)+`]}`)
	tab.Await("#body-fields", "100 items: edit them as text")
	tab.Await("#missing", "lines.4.photo and 96 more")
	tab.Fill("#body", order)

	tab.Pick("POST /orders/{id}:cancel")
	tab.Send("200")
	tab.ExpectText("#items", `"first \"v1\""`)

	t.Log("what was typed is kept, and the last id is a button")
	tab.Fill(input("id"), "mine")
	tab.Pick("POST /orders")
	tab.Send("201")
	tab.Pick("POST /orders/{id}:cancel")
	tab.ExpectText(input("id"), "mine")
	tab.Activate("#parameters button:not([hidden])")
	tab.ExpectText("#parameters input", "first\n\"v1\"")

	tab.Pick("GET /orders")
	tab.Fill(input("state"), "open,cancelled")
	tab.Send("200")
	tab.ExpectText("#items", `["open", "cancelled"]`)
}

type folder struct {
	Name   string           `json:"name" doc:"<b>Its</b> name."`
	Size   uint64           `json:"size" example:"18446744073709551615"`
	Quotas map[string]int64 `json:"quotas,omitempty"`
	Parent *folder          `json:"parent,omitempty"`
	Links  tree             `json:"links,omitempty"`
}

func TestRecursiveTypesMapsAndText(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "PUT /folder", echoBody[folder], framework.WithRequestTypes("application/vnd.files+json"))
	framework.Handle(s.API, "POST /everything", echoBody[everything])
	framework.Handle(s.API, "POST /folders", func(_ context.Context, in struct {
		Body iter.Seq2[folder, error]
	}) (total uint64, _ error) {
		for item, err := range in.Body {
			if err != nil {
				return 0, err
			}
			total += item.Size
		}
		return total, nil
	})
	tab := openPage(t, s)

	tab.Pick("PUT /folder")
	tab.Await("#body-fields", "<b>Its</b> name.", "map of integer (int64)")
	tab.Fill(input("name"), "kept")
	tab.Activate("#example")
	tab.ExpectText(input("name"), "kept")
	tab.ExpectText(input("size"), "18446744073709551615")
	tab.Activate(input("Add: parent"))
	tab.Activate(input("Add: parent.parent"))
	tab.Press("root")
	tab.Fill(input("quotas"), `{"__proto__": -9007199254740993}`)
	tab.Send("200")
	tab.Await("#items", "18446744073709551615", `"name": "root"`, `"__proto__": -9007199254740993`)

	t.Log("the inputs follow the text, and wait while it is not JSON")
	tab.Fill("#body", `{"unknown": 1.50, "name": "typed"`)
	tab.Await("#body-fields[inert]", "name")
	tab.Press("}")
	tab.ExpectText(input("name"), "typed")
	tab.Fill(input("name"), "")
	tab.ExpectText("#body", `{"unknown": 1.50}`)

	t.Log("the reference opens as deep as it is read")
	for _, selector := range []string{"#reference details", "#reference details details"} {
		tab.Activate(selector + " summary")
		tab.Await(selector+" code", "parent")
	}

	t.Log("a value and a sequence each keep their text")
	tab.Pick("POST /folders")
	tab.Fill("#content-type", "application/json")
	tab.Fill("#body", `[{"size": 2}]`)
	tab.Fill("#content-type", "application/cbor-seq")
	tab.Activate("#example")
	tab.Send("200")
	tab.ExpectText("#items", "18446744073709551615")
	tab.Fill("#content-type", "application/json")
	tab.Send("200")
	tab.ExpectText("#items", "2")

	t.Log("each kind of value reaches the service, in CBOR too")
	tab.Pick("POST /everything")
	for label, text := range map[string]string{
		"when": "2030-01-31T09:30:00Z", "base64": "AQI=", "price": "1.50", "count": "7", "omitted": "2", "byId": `{"1": {"Latitude": 2}}`,
		"id": "00000000-0000-0000-0000-000000000001", "big": "123", "free": "[1]",
	} {
		tab.Fill(input(label), text)
	}
	tab.Fill("#accept", "application/json")
	for _, contentType := range []string{"application/json", "application/cbor"} {
		tab.Fill("#content-type", contentType)
		tab.Send()
		tab.Await("#items", `"base64": "AQI="`, `"2030-01-31T09:30:00Z"`, `"1": {"Latitude": 2}`, `"count": "7"`, "-000000000001")
	}
}

// An exception in the page's script fails the test.
func TestEveryKindOfRouteOpens(t *testing.T) {
	s := serveInvoices(t)
	framework.Handle(s.API, "POST /prices", echoBody[nullables])
	framework.Handle(s.API, "POST /tree", echoBody[tree])
	framework.Handle(s.API, "POST /family", echoBody[family])
	framework.Handle(s.API, "GET /shelves/{shelf}/{more...}", func(context.Context, searchInput) (int, error) { return 0, nil })
	s.API.Add(capabilities.RouteTransportDescriptor{Method: "PUT", Path: "/plain/{id}"}, func(echo.Context) error { return nil })
	notes.RegisterNoteService(s.API.Group("/conjure"), struct{ notes.NoteService }{})
	addRPCRoutes(s.API)
	tab := openPage(t, s)
	for route := range strings.SplitSeq(tab.Eval(`Array.from(routes.querySelectorAll("a"), a => decodeURIComponent(a.hash.slice(1))).join("\n")`), "\n") {
		tab.Pick(route)
		tab.Eval(`document.querySelector("#example:not([hidden] *, [hidden])")?.click()`)
		if line := tab.CurlLine(); strings.Contains(line, "undefined") {
			t.Errorf("%s has the line %s", route, line)
		}
		tab.Expect(`/undefined|\[object|NaN/.test(inspector.textContent)`, "false")
	}
}

func TestFormsAndFiles(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "POST /photos", func(_ context.Context, in struct {
		Title string                  `form:"title"`
		Tags  []string                `form:"tag"`
		Files []*multipart.FileHeader `form:"file,required"`
	}) (string, error) {
		return fmt.Sprint(in.Title, in.Tags, len(in.Files), in.Files[0].Filename, in.Files[0].Size), nil
	})
	framework.Handle(s.API, "POST /search", func(_ context.Context, in struct {
		Text  string `form:"text"`
		Exact bool   `form:"exact"`
	}) (string, error) {
		return fmt.Sprint(in.Text, in.Exact), nil
	})
	framework.Handle(s.API, "PUT /raw", echoBody[io.Reader])
	dir := t.TempDir()
	file := filepath.Join(dir, "it's; a,b.png")
	harness.NoError(t, os.WriteFile(file, []byte("\x00\x01\xff"), 0o600))
	tab := openPage(t, s)

	tab.Pick("POST /photos")
	tab.ExpectText("#missing", "Still missing: file")
	tab.Fill(input("title"), "@a;type=b")
	tab.Fill(input("tag"), "x\ny,z")
	tab.Upload(input("file"), file, file)
	tab.Send("200")
	tab.Await("#items", "@a;type=b[x y,z] 2it's; a,b.png3")
	expectInTerminal(t, tab, dir, "@a;type=b[x y,z] 2it's; a,b.png3")

	tab.Pick("POST /search")
	tab.Fill(input("text"), "a&b=c ")
	tab.Choose(input("exact"), "true")
	tab.Send("200")
	tab.ExpectText("#items", `"a&b=c true"`)
	expectInTerminal(t, tab, dir, "a&b=c true")

	tab.Pick("PUT /raw")
	tab.Upload("#body-file", file)
	tab.Fill("#headers", "Content-Encoding: gzip")
	tab.Send("200")
	tab.ExpectText("#items", "h'0001ff'")
	expectInTerminal(t, tab, dir, "200: 3 bytes in answer.bin")
}

func TestRPCRoutesCarryTheIDInTheirBodies(t *testing.T) {
	type change struct {
		ID    int64 `json:"id" required:"true"`
		Patch struct {
			Title codecs.Optional[string] `json:"title,omitzero"`
			Likes codecs.Optional[int]    `json:"likes,omitzero"`
		} `json:"patch" required:"true"`
	}
	s := harness.Serve(t, validation.FromTags())
	framework.Handle(s.API, "POST /rpc/model.Post.create", func(ctx context.Context, _ struct{}) (map[string]int64, error) {
		framework.ResponseHeader(ctx).Set("ETag", `"4"`)
		return map[string]int64{"id": 9007199254740993}, nil
	})
	for _, verb := range []string{"update", "delete"} {
		framework.Handle(s.API, "POST /rpc/model.Post."+verb, echoBody[change], framework.WithErrorStatus(http.StatusPreconditionFailed, "It has changed."))
	}
	tab := openPage(t, s)
	tab.Pick("POST /rpc/model.Post.create")
	tab.Send("200")
	tab.Pick("POST /rpc/model.Post.update")
	tab.ExpectText(input("If-Match"), `"4"`)
	tab.Fill(input("patch.likes"), "3")
	tab.Send("200")
	tab.ExpectText("#items", `{"id": 9007199254740993, "patch": {"likes": 3}}`)
	tab.Pick("POST /rpc/model.Post.delete")
	tab.Start()
	tab.Await("dialog[open]", "id: 9007199254740993")
}
