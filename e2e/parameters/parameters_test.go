// Package parameters_test sends parameters from Chromium and from axios.
package parameters_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
)

type input struct {
	Path   string    `path:"path"`
	IDs    []int     `query:"ids"`
	Text   string    `query:"s"`
	Name   string    `header:"X-Name"`
	Items  []string  `header:"X-Items"`
	Since  time.Time `header:"If-Unmodified-Since"`
	Cookie string    `cookie:"c"`
}

// serve answers GET /in/{path} with the parameters that are not zero.
func serve(t *testing.T) *harness.Server {
	s := harness.Serve(t, framework.WithResponseTypes("application/json"))
	framework.Handle(s.API, "GET /in/{path}", func(_ context.Context, in input) (string, error) {
		shown := in.Path + " " + in.Text + in.Name + strings.Join(in.Items, "|") + in.Cookie
		if in.IDs != nil {
			shown += fmt.Sprint(in.IDs)
		}
		if !in.Since.IsZero() {
			shown += fmt.Sprint(in.Since.Unix())
		}
		return shown, nil
	})
	return s
}

func TestChromium(t *testing.T) {
	tab := browser.Open(t, serve(t).URL+"/in/page")
	tab.Eval(`window.get = (url, headers) => fetch(url, {headers}).then(r => r.json()).then(body => body.message ?? body)`)
	tab.Eval(`window.withCookies = async (...cookies) => {
		cookies.forEach(cookie => document.cookie = cookie);
		const result = await get("x");
		cookies.forEach(cookie => document.cookie = cookie + "; max-age=0");
		return result;
	}`)
	for script, want := range map[string]string{
		`get("a|b[1];c=é %2F+")`:       "a|b[1];c=é /+ ",
		`get("x?s=a;b|{é} c")`:         "x a;b|{é} c",
		`get("x?s=a&off=50%&b=%zz;c")`: "x a",
		`get("x?s=50%")`:               "query parameter 's' has a % that starts no escape",
		`get("x?" + new URLSearchParams([["ids[]", 1], ["ids[]", 2]]))`: "x [1 2]",

		`get("x", {"X-Name": "José"})`:                                   "x José",
		`get("x", [["X-Items", '"a,b"'], ["X-Items", "é"]])`:             `x "a,b"|é`,
		`get("x", {"If-Unmodified-Since": new Date(9e3).toUTCString()})`: "x 9",

		`withCookies("c=" + JSON.stringify({a: ["b c", "\\"]}))`: `x {"a":["b c","\\"]}`,
		`withCookies("c=José ☃")`:                                "x José ☃",
		`withCookies('c=say "hi"', "nameless")`:                  `x say "hi"`,
		`withCookies("c=site; path=/", "c=né; path=/in")`:        "x né",
	} {
		tab.Eval(`document.body.textContent = "", ` + script + `.then(result => document.body.textContent = "got " + result)`)
		if got := tab.Await("body", "got "); !strings.HasPrefix(got, "got "+want) {
			t.Errorf("%s: %s, want %s", script, got, want)
		}
	}
}

func TestAxios(t *testing.T) {
	const want = "brackets [1 2]\nindexes [1 2]\nrepeated [1 2]\ntext a;b [c] 50% é+\nheader José\n"
	if got := harness.RunNode(t, "axios-client.mjs", serve(t).URL); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
