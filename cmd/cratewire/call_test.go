package main_test

import (
	"bufio"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"iter"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

type numbers = iter.Seq2[int64, error]

// serveMirror answers with a request's method, type and body: in hex if it is CBOR.
func serveMirror(t *testing.T) string {
	return serveHandler(t, func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		if strings.Contains(r.Header.Get("Content-Type"), "cbor") {
			body = hex.AppendEncode(nil, body)
		}
		w.Header().Set("Content-Type", "text/plain")
		fmt.Fprintf(w, "%s %s %s %s", r.Method, r.Header.Get("Content-Type"), r.Header.Values("X-Note"), body)
	})
}

func TestCallSendsJSONTextAsCBOR(t *testing.T) {
	url := strings.TrimPrefix(serveMirror(t), "http://")
	dir := folder(t, map[string]string{"one.json": "\ufeff{\n \"b\": 1\n}\n", "one.ndjson": "1\n", "two.txt": "1\r\n\r\n[2]", "photo": "\x01raw"})
	for want, args := range map[string][]string{
		"GET  [a b, c] ": {"-H", "X-Note: a", "-H", "x-note:b, c"},
		"POST application/cbor [] a261621b0020000000000001616182fb3ff8000000000000f6": {`{"b":9007199254740993,"a":[1.5,null]}`},
		"PUT application/cbor [] 1bffffffffffffffff":                                  {"-X", "PUT", "18446744073709551615"},
		"POST application/cbor [] a1616201":                                           {"@one.json"},
		"POST application/cbor [] 07":                                                 {"-"},
		"POST application/cbor-seq [] 01":                                             {"@one.ndjson"},
		"POST application/cbor-seq [] 018102":                                         {"@two.txt"},
		"POST application/cbor-seq [] 05":                                             {"--type", "cbor-seq", "5"},
		"POST application/x-ndjson [] 1\n[2]\n":                                       {"--type", "application/json", "@two.txt"},
		"POST application/merge-patch+json [] {\"b\":1}\n":                            {"-H", "Content-Type: application/merge-patch+json", "@one.json"},
		`POST image/png [] \u0001raw`:                                                 {"--type", "image/png", "@photo"},
	} {
		if got := run(t, dir, " 7\n", append([]string{"call", url}, args...)...); got != (result{0, want, ""}) {
			t.Errorf("%q: got %+v, want %q", args, got, want)
		}
	}
	for args, want := range map[string]string{
		`{a:1}`: "the body is not valid JSON", `{"a":1,"a":2}`: "duplicate", `1 2 x`: "value 3 of the body", `{}x`: "the body is not valid JSON", ` `: "it is empty", `@none`: "no such file",
	} {
		run(t, dir, "", "call", url, args).expect(t, result{2, "", want})
	}
	run(t, dir, "", "call", "-H", "Bearer secret", url).expect(t, result{2, "", "'Name: value'"})
	run(t, dir, "", "call", "me:hunter2@"+testenv.FreeAddr(t)).expect(t, result{2, "", "me:xxxxx@"})
}

func TestCallPrintsAnyAnswer(t *testing.T) {
	type answer struct {
		status            int
		contentType, body string
	}
	const cbor, seq, failure = "application/cbor", "application/cbor-seq", "\xd9\xbf\x04\xa1\x64code\x61x"
	const hostile, shown = "\x1b[2J\u009b\x7f\u202e\u00e9", `\u001b[2J\u009b\u007f\u202e` + "\u00e9"
	for _, c := range []struct {
		answer answer
		flag   string
		want   result
	}{
		{answer{200, cbor, "\xa2\x61b\x1b\x00\x20\x00\x00\x00\x00\x00\x01\x61a\x42\x00\xff"}, "", result{0, `{"b":9007199254740993,"a":"AP8="}` + "\n", ""}},
		{answer{200, cbor, "\xa1\x61a\x42\x00\xff"}, "--diag", result{0, `{"a": h'00ff'}` + "\n", ""}},
		{answer{200, cbor, "\xa1\x01\x02"}, "", result{0, "{1: 2}\n", "no form in JSON"}},
		{answer{200, cbor, "\x9f\x01\xa0\xff"}, "", result{0, "[\n  1,\n  {}\n]\n", ""}},
		{answer{200, "application/json", "[ ]"}, "", result{0, "[]\n", ""}},
		{answer{200, cbor, "\x82\x01"}, "", result{2, "[\n  1", "not whole"}},
		{answer{200, cbor, "\x01\x01"}, "", result{2, "", "not valid application/cbor"}},
		{answer{204, "", ""}, "", result{0, "", ""}},
		{answer{200, seq, "\x01\x02"}, "", result{0, "1\n2\n", ""}},
		{answer{200, seq, "\x01" + failure}, "", result{1, "1\n" + `{"$error":{"code":"x"}}` + "\n", "ended with an error"}},
		{answer{200, seq, failure}, "--diag", result{1, `48900({"code": "x"})` + "\n", "ended with an error"}},
		{answer{200, seq, "\x01\x82\x01"}, "", result{2, "1\n", "not whole"}},
		{answer{200, "text/event-stream", ": hi\n\nid: 1\ndata: 1\n\nevent: error\ndata: {}\n\n"}, "", result{1, "1\n" + `{"$error":{}}` + "\n", "ended with an error"}},
		{answer{200, "text/event-stream", "id: 7\ndata: 1\n\nid: 8\n\nid: 9\ndata: 2"}, "", result{2, "1\n", "Last-Event-ID: 8\n"}},
		{answer{200, "text/event-stream", "id: 7\n\nevent: error\ndata: {}\n\n"}, "", result{1, `{"$error":{}}` + "\n", "Last-Event-ID: 7\n"}},
		{answer{404, "application/problem+json", `{"code": "NOT_FOUND"}`}, "", result{1, `{"code":"NOT_FOUND"}` + "\n", "404 Not Found"}},
		{answer{502, "application/json", `<html>`}, "", result{1, "", "502 Bad Gateway"}},
		{answer{307, "", ""}, "", result{1, "", "this one leads to /elsewhere"}},
		{answer{200, "image/png", "\x89PNG\x1b"}, "", result{0, "\x89PNG\x1b", ""}},

		{answer{200, cbor, string(rune(0x60+len(hostile))) + hostile}, "", result{0, `"` + shown + `"` + "\n", ""}},
		{answer{200, "application/x-ndjson", "{\"\u009b\":\"\x7f\"}\n"}, "", result{0, `{"\u009b":"\u007f"}` + "\n", ""}},
		{answer{500, "text/html", hostile + "\ra\tb\r\n"}, "", result{1, shown + `\u000d` + "a\tb\r\n", "500"}},
	} {
		url := serveHandler(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.answer.contentType)
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(c.answer.status)
			_, _ = io.WriteString(w, c.answer.body)
		})
		got := run(t, ".", "", strings.Fields("call "+c.flag+" "+url)...)
		got.expect(t, c.want)
		if got.stdout != c.want.stdout {
			t.Errorf("%+v printed %q", c.answer, got.stdout)
		}
	}
	url := serveHandler(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Note", "\u009b")
		if r.URL.Path == "/slow" {
			<-r.Context().Done()
		}
	})
	run(t, ".", "", "call", "-i", url).expect(t, result{0, "X-Note: \\u009b\n\n", ""})
	run(t, ".", "", "call", "--timeout", "50ms", url+"/slow").expect(t, result{2, "", "longer than 50ms"})
}

func serveNumbers(t *testing.T, options ...framework.Option) string {
	s := servertest.New(t, options...)
	framework.HandleSeq(s.API, "POST /double", func(_ context.Context, in struct{ Body numbers }) (numbers, error) {
		return func(yield func(int64, error) bool) {
			for n, err := range in.Body {
				if n < 0 {
					err = apierror.Conflict("too small")
				}
				if !yield(2*n, err) {
					return
				}
			}
		}, nil
	})
	framework.Handle(s.API, "GET /me", func(ctx context.Context, _ struct {
		Note string `header:"X-Note,required"`
	}) (string, error) {
		signer, _ := framework.Signer(ctx)
		return signer, nil
	})
	return s.Address()
}

func TestCallPassesItemsOnAsTheyCome(t *testing.T) {
	command := exec.CommandContext(t.Context(), binary, "call", "--type", "cbor-seq", "--accept", "cbor-seq", serveNumbers(t)+"/double", "-")
	input, _ := command.StdinPipe()
	output, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(output)
	for _, step := range [][2]string{{"1", "2"}, {"21", "42"}, {"-1", `{"$error":{"code":"conflict","message":"too small"}}`}} {
		sent, want := step[0], step[1]
		fmt.Fprintln(input, sent)
		if !lines.Scan() || lines.Text() != want {
			t.Errorf("%s gave %q, want %q", sent, lines.Text(), want)
		}
	}
	if err := command.Wait(); command.ProcessState.ExitCode() != 1 { // Its input is still open.
		t.Errorf("it ended with %v", err)
	}
}

func TestCallSignsWithTheKeysOfKeygen(t *testing.T) {
	dir := t.TempDir()
	id := strings.Fields(run(t, dir, "", "keygen", "me").stdout)[8]
	run(t, dir, "", "keygen", "--algorithm", "es256", "service")
	own, _ := os.ReadFile(filepath.Join(dir, "service.key"))
	trusted, _ := os.ReadFile(filepath.Join(dir, "me.pub"))
	key, _ := cose.ParsePrivateKey(own)
	callers, _ := cose.ParsePublicKeys(trusted)
	server, err := cose.NewServer("numbers", key, callers)
	if err != nil {
		t.Fatal(err)
	}
	url := serveNumbers(t, framework.WithEnvelope(server))
	for args, want := range map[string]result{
		"me.key --trust service.pub --service numbers -H X-Note:a " + url + "/me": {0, `"` + id + `"`, ""},
		"me.key --trust service.pub --service numbers " + url + "/double [1,2]":   {0, "[\n  2,\n  4\n]\n", ""},
		"me.key --trust service.pub --service numbers " + url + "/me":             {1, "X-Note", "400 Bad Request"},
		"me.key --trust service.pub --service other -H X-Note:a " + url + "/me":   {1, "", "is not signed, and says 401"},
		"me.key --trust me.pub --service numbers -H X-Note:a " + url + "/me":      {2, "", "signature is not valid"},
		"me.key --trust service.pub --service numbers " + serveMirror(t):          {2, "", "is not signed, and says 200"},
		"me.pub --trust service.pub --service numbers " + url:                     {2, "", "--key: "},
		"me.key " + url: {2, "", "must all be set"},
	} {
		run(t, dir, "", append([]string{"call", "--key"}, strings.Fields(args)...)...).expect(t, want)
	}
}
