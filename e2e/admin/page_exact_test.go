package admin_test

import (
	"context"
	"fmt"
	"mime/multipart"
	"os"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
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
