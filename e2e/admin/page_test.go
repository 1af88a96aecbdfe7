package admin_test

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/cratewire/cratewire/e2e/internal/adminpage"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/testenv"
)

const token = "the-token"

var input = adminpage.Input

// openPage mounts the admin routes in a group, and opens them through a proxy's prefix.
func openPage(t *testing.T, s *harness.Server, options ...admin.Option) adminpage.Page {
	t.Helper()
	admin.Mount(s.API.Group("/ops"), admin.TokenGuard(token), options...)
	proxy := httptest.NewServer(http.StripPrefix("/behind/proxy", s.Handler))
	t.Cleanup(proxy.Close)
	return adminpage.Open(t, proxy.URL+"/behind/proxy/ops/_admin/routes", token)
}

type mirrorInput struct {
	Key   string `path:"key"`
	Query string `query:"q"`
	Note  string `header:"X-Note"`
	Body  io.Reader
}

// mirror answers with what it was sent, as text.
func mirror(ctx context.Context, in mirrorInput) (io.Reader, error) {
	body, err := io.ReadAll(in.Body)
	header := framework.Request(ctx).Header
	framework.ResponseHeader(ctx).Set("X-Note", in.Note)
	return strings.NewReader(fmt.Sprintf("%s|%s|%s|%s|%s|%x", in.Key, in.Query, in.Note, header.Get("Authorization"), header.Get("Content-Type"), body)), err
}

func TestTextStaysText(t *testing.T) {
	const text = `</script><b>'"$(echo x)` + "`echo y`" + `{{data}}%s\n`
	shell := testenv.Tool(t, "sh")
	s := harness.Serve(t)
	testenv.Tool(t, "curl")
	framework.Handle(s.API, "PUT /$it's<b>/{key}", mirror, framework.WithName(text), framework.WithDoc(text),
		framework.WithRequestTypes("application/cbor", "application/cbor-seq", "text/plain"), framework.WithResponseTypes("text/html"))
	tab := openPage(t, s, admin.WithTitle(text))
	for _, selector := range []string{"#title", "#routes small", "#doc"} {
		tab.Await(selector, text)
	}
	tab.Await("#route", "/$it's<b>/{key}")
	tab.Fill("#accept", text+", */*")
	tab.Await("#weighing", text)
	tab.Fill(input("key"), text)
	tab.Fill("#query", "q=[1]'{a}")
	tab.Fill("#headers", "X-Note: "+text)
	tab.Fill("#token", "t0ken")

	for _, body := range []struct{ contentType, typed, sent string }{
		{"text/plain", "@" + text + "\né", hex.EncodeToString([]byte("@" + text + "\né"))},
		{"text/plain", "-\t%d", "2d092564"},
		{"application/cbor", `{"é": [0, 24, -257, 65536, 18446744073709551615, 1.5, true, null, "'%"], "": {}}`,
			"a262c3a9890018183901001a000100001bfffffffffffffffffb3ff8000000000000f5f662272560a0"},
		{"application/cbor-seq", "1\n\n[2]\n", "018102"},
	} {
		tab.Fill("#content-type", body.contentType)
		tab.Fill("#body", body.typed)
		tab.Send()
		want := strings.Join([]string{text, "[1]'{a}", text, "Bearer t0ken", body.contentType, body.sent}, "|")
		tab.Await("#items", want)
		tab.Await("#response-headers", "x-note: "+text)

		line := tab.CurlLine()
		command := exec.CommandContext(t.Context(), shell, "-c", line)
		command.Dir = t.TempDir()
		command.Env = append(command.Environ(), "TOKEN=t0ken", "no_proxy=*")
		if got, err := command.CombinedOutput(); err != nil || string(got) != want {
			t.Errorf("%s\ngave %s, %v\nwant %s", line, got, err, want)
		}
	}
	if found := tab.Eval(`document.querySelectorAll(":not(.type) > b").length`); found != "0" {
		t.Errorf("the text made %s elements", found)
	}

	for _, mistake := range [][3]string{
		{"#body", "{", "JSON"},
		{"#body", "18446744073709551616", "does not fit in 64 bits"},
		{"#content-type", "text/plain; charset=utf-16", "cannot send this text as utf-16"},
		{"#content-type", "text/plain", ""},
		{"#headers", "Cookie: a=b", "does not let a page set Cookie"},
		{"#headers", "@file", "as Name: value"},
	} {
		tab.Fill(mistake[0], mistake[1])
		tab.Send()
		tab.Await("#problem", mistake[2])
	}
}

func TestResponsesAreShownExactly(t *testing.T) {
	s := harness.Serve(t)
	framework.Handle(s.API, "GET /bytes/{hex}", func(_ context.Context, in struct {
		Hex string `path:"hex"`
	}) (io.Reader, error) {
		return hex.NewDecoder(strings.NewReader(in.Hex)), nil
	}, framework.WithResponseTypes("application/cbor", "application/cbor-seq", "application/json", "application/x-ndjson", "text/event-stream", "image/png"))
	tab := openPage(t, s)
	ofText := func(text string) string { return hex.EncodeToString([]byte(text)) }
	for _, c := range []struct{ accept, hex, shown, problem string }{
		{"application/cbor", "841bffffffffffffffff3bffffffffffffffff2000", "[18446744073709551615, -18446744073709551616, -1, 0]", ""},
		{"application/cbor", "87f93c00f98000f97c00f97e00fa47c35000fb3ff199999999999af9c400", "[1.0, -0.0, Infinity, NaN, 100000.0, 1.1, -4.0]", ""},
		{"application/cbor", "82f90001fb7e37e43c8800759c", "[5.960464477539063e-8, 1.0e+300]", ""},
		{"application/cbor", "a20142010261228280f7", `{1: h'0102', "\"": [[], undefined]}`, ""},
		{"application/cbor", "9fbf6161f0ff5f4101ffc11a514b67b063e280aeff", "[_\n  {_ \"a\": simple(16)},\n  (_ h'01'),\n  1(1363896240),\n  \"\\u202e\"\n]", ""},
		{"application/cbor", "9bffffffffffffffff", "h'9bffffffffffffffff'", "not valid application/cbor"},
		{"application/cbor-seq", "0181028201", "1\n[2]\nh'8201'", "not valid application/cbor-seq"},
		{"application/json", ofText(`{"b":9007199254740993,"1":1.0,"]":"\\"}`), `{"b": 9007199254740993, "1": 1.0, "]": "\\"}`, ""},
		{"application/json", ofText(`{"cut`), `{"cut`, "not valid application/json"},
		{"application/x-ndjson", ofText("1\r\n\n[2]"), "1\n[2]", ""},
		{"text/event-stream", ofText(": hi\n\nid: 1\r\ndata: {\"a\":1}\r\n\r\ndata: <b>\n\n"), "id: 1\ndata: {\"a\": 1}\ndata: <b>", ""},
		{"text/event-stream", ofText("data: 1\n\ndata: cut"), "data: 1\ndata: cut", "not valid text/event-stream"},
		{"application/x-ndjson", ofText(`{"$error":{}}`), `{"$error": {}}`, "ended with an error"},
		{"image/png", "89504e47", "h'89504e47'", ""},
	} {
		tab.Fill("#accept", c.accept)
		tab.Fill(input("hex"), c.hex)
		tab.Send()
		tab.Await("#status", fmt.Sprintf("%s · %d bytes", c.accept, len(c.hex)/2))
		if shown, problem := tab.Await("#items li"), tab.Await("#problem", c.problem); shown != c.shown || c.problem == "" && problem != "" {
			t.Errorf("%s is shown as %q with the problem %q, want %q", c.hex, shown, problem, c.shown)
		}
	}
}

func TestSequencesByKeyboard(t *testing.T) {
	s := harness.Serve(t)
	release := make(chan error)
	framework.HandleSeq(s.API, "GET /feed/slow", func(ctx context.Context, _ struct{}) (iter.Seq2[string, error], error) {
		return func(yield func(string, error) bool) {
			if yield("first", nil) {
				select {
				case err := <-release:
					yield("", err)
				case <-ctx.Done():
				}
			}
		}, nil
	})
	framework.HandleSeq(s.API, "GET /feed/endless", func(context.Context, struct{}) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) {
			for i := range 5000 {
				if !yield(i, nil) {
					return
				}
			}
		}, nil
	})
	tab := openPage(t, s)
	tab.Press("/feed" + kb.ArrowDown + kb.ArrowDown + kb.Enter)
	tab.Await("#route:focus", "GET /feed/slow")
	tab.Press(kb.Tab + kb.Tab + "application/cbor-seq" + kb.Enter)
	tab.Await("#verdicts", "application/cbor-seq")
	tab.Await("#result[hidden]", "Answer")
	tab.Press(strings.Repeat(kb.Tab, 4) + kb.Enter)
	tab.Await("#items", `"first"`)
	release <- errors.New("the source failed")
	tab.Await("#items li:nth-child(2)", `48900({"code": "internal"`)
	tab.Await("#problem", "ended with an error")

	tab.Press(kb.Enter)
	tab.Await("#status", "1 item")
	tab.Press(kb.Tab + kb.Enter)
	tab.Await("#note", "Stopped")
	tab.Await("#send:focus", "Send")

	tab.Fill("#filter", "endless")
	tab.Press(kb.Enter)
	tab.Fill("#accept", "application/cbor-seq")
	tab.Send("200 OK", "1,000 items")
	tab.Await("#note", "too long to show", "cut after 1,000 items")
	tab.ExpectText("#problem", "")
}
