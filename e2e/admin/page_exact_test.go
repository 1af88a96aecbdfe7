package admin_test

import (
	"context"
	"fmt"
	"mime/multipart"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

func TestThePageAndCurlSendTheSame(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "POST /scans", func(ctx context.Context, in struct {
		Note string                `header:"X-Note"`
		File *multipart.FileHeader `form:"file,required"`
	}) (string, error) {
		framework.ResponseHeader(ctx).Set("X-Note", in.Note)
		return fmt.Sprintf("%x %s", in.Note, in.File.Header.Get("Content-Type")), nil
	})
	dir := t.TempDir()
	file := filepath.Join(dir, "scan.webp")
	harness.NoError(t, os.WriteFile(file, []byte("x"), 0o600))
	tab := openPage(t, s)
	tab.Upload(input("file"), file)
	for _, note := range []string{"é", "日本"} {
		want := fmt.Sprintf("%x image/webp", note)
		tab.Fill(input("X-Note"), note)
		tab.Send("200")
		tab.ExpectText("#items", `"`+want+`"`)
		tab.Await("#response-headers", "x-note: "+note)
		expectInTerminal(t, tab, dir, want)
	}
}

func TestTheConfirmationShowsWhatIsSent(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "DELETE /notes/{id}", func(context.Context, struct {
		ID      string `path:"id"`
		Reason  string `query:"reason"`
		IfMatch string `header:"If-Match"`
	}) (bool, error) {
		return true, nil
	})
	tab := openPage(t, s)
	tab.Fill(input("id"), "7")
	tab.Fill(input("reason"), "old")
	tab.Fill(input("If-Match"), `"3"`)
	tab.Fill("#query", "cascade=true")
	tab.Fill("#headers", "no colon")
	tab.Start()
	tab.Await("#problem", "as Name: value")
	tab.Fill("#headers", "If-Match: *")
	tab.Start()
	tab.ExpectText("dialog[open] #doomed", "DELETE /notes/7?reason=old&cascade=true\nIf-Match: *")
}

func TestFieldsKeepWhatIsPutIn(t *testing.T) {
	type note struct {
		Text  *string `json:"text"`
		Color *string `json:"color" validate:"omitempty,oneof=red blue"`
		Size  *int    `json:"size" validate:"omitnil,oneof=1 2"`
		Data  []byte  `json:"data"`
	}
	s := harness.Serve(t, validation.FromTags())
	framework.Handle(s.API, "PUT /note", echoBody[note])
	tab := openPage(t, s)

	t.Log("null is a button, and no choice that would be sent as text")
	tab.Await(input("color")+" option", "red")
	tab.Expect(`Array.from(document.querySelectorAll("#body-fields option")).some(o => o.value === "null")`, "false")

	t.Log("typing over null takes away the button that would erase it")
	tab.Activate(input("Set null: text"))
	tab.Press("ad")
	tab.ExpectText(input("Unset null: text"), "")
	tab.ExpectText(input("Set null: text"), "Set null")

	t.Log("pasted lines stay lines")
	tab.Eval(`(field => {
		const clipboardData = new DataTransfer();
		clipboardData.setData("text/plain", "b\r\nc");
		field.setSelectionRange(1, 1);
		field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
	})(document.activeElement)`)
	tab.ExpectText(input("text")+":focus", "ab\ncd")
	tab.ExpectText("#body", `{"text": "ab\ncd"}`)

	tab.Fill(input("data"), "a!")
	tab.Send()
	tab.ExpectText("#problem", `Failed: bytes are written in base64, which "a!" is not`)
}

func TestTheStartOfALongCBORValueIsReadable(t *testing.T) {
	s := harness.Serve(t)
	row := map[string]string{"name": strings.Repeat("x", 5000)}
	framework.Handle(s.API, "GET /rows", returning(slices.Repeat([]map[string]string{row}, 1000)))
	tab := openPage(t, s)
	tab.Send("200", "application/cbor")
	tab.Await("#note", "cut after 2 MiB")
	tab.Expect(`/^\[\s+\{\s+"name": "xxx/.test(items.textContent)`, "true")
	tab.Expect(`items.textContent.slice(-40).includes("…")`, "true")
}

func TestAnIDIsCarriedFromCBORThatIsNotJSON(t *testing.T) {
	type file struct {
		ID   string `json:"id"`
		Data []byte `json:"data"`
	}
	s := harness.Serve(t)
	framework.Handle(s.API, "POST /rpc/model.File.create", returning(file{ID: "h'01'", Data: []byte{1}}))
	framework.Handle(s.API, "POST /rpc/model.File.get", echoBody[file])
	tab := openPage(t, s)
	tab.Send("200")
	tab.Await("#items", `"data": h'01'`)
	tab.Pick("POST /rpc/model.File.get")
	tab.ExpectText(input("id"), "h'01'")
}
