package catalog_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
)

var screenshots = flag.String("screenshots", "", "a folder to save pictures of the admin page in")

// openAdminPage signs in through HTTP Basic.
func openAdminPage(t *testing.T, s *sample.Service) *browser.Tab {
	t.Helper()
	return browser.Open(t, strings.Replace(s.TappedURL(t), "://", "://operator:"+sample.Token+"@", 1)+"/_admin/routes")
}

func pickRoute(tab *browser.Tab, filter, route string) {
	tab.Fill("#filter", filter)
	tab.Click("#routes a")
	tab.Await("#route", route)
}

func TestAdminPage(t *testing.T) {
	s := sample.Start(t)
	tab := openAdminPage(t, s)
	tab.Await("#routes", "/products/{id}", "/$procs/importProducts", "/healthz")

	t.Log("filtering")
	tab.Fill("#filter", "PROCS ndjson")
	tab.Await("#shown", "3 of 12 routes")
	if got := tab.Await("#routes code"); got != "/$procs/exportProducts\n/$procs/importProducts\n/$procs/searchProducts" {
		t.Errorf("the filter leaves %q", got)
	}

	t.Log("explaining a 406 and a 415")
	pickRoute(tab, "post /products", "POST /products")
	tab.Fill("#accept", "text/html, application/json;q=0")
	tab.Fill("#content-type", "text/plain")
	tab.Await("#verdicts", "406", "allows none of this route's response types", "415", `"text/plain" is not supported`)
	tab.Await("#weighing", "nothing that is offered", "no range matches it", "its range refuses it with q=0")

	t.Log("sending CBOR, with markup in a name")
	const markup = `<img src=x onerror=alert(1)></script><b>Crate</b>`
	tab.Fill("#accept", "application/cbor")
	tab.Fill("#content-type", "application/cbor")
	tab.Await("#body", `"sku"`, `"priceCents"`)
	tab.Fill("#body", `{"sku": "from-the-page", "name": "`+markup+`", "priceCents": 9007199254740993}`)
	tab.Fill("#token", sample.Token)
	tab.Click("#send")
	tab.Await("#status", "201 Created", "application/cbor", "bytes")
	tab.Await("#items", `"name": "`+markup+`"`, `"priceCents": 9007199254740993`)
	tab.Await("#response-headers", "location: /products/26")
	if line := tab.Await("#curl", "Content-Type: application/cbor", "Bearer $TOKEN"); strings.Contains(line, sample.Token) {
		t.Errorf("the curl line shows the token: %s", line)
	}
	if found := tab.Eval(`document.querySelectorAll("img, #result b").length`); found != "0" {
		t.Errorf("the name made %s elements", found)
	}
	tab.Await("#routes .type.default b", "1")
	s.Send(t, "GET /products/26", "", wantsJSON).Expect(t, 200, "onerror=alert(1)", "9007199254740993")

	t.Log("reading a sequence")
	pickRoute(tab, "export", "POST /$procs/exportProducts")
	tab.Fill("#accept", "application/cbor-seq")
	tab.Fill("#body", `{"afterId": 23}`)
	tab.Click("#send")
	tab.Await("#status", "200 OK", "3 items")
	tab.Await("#items li:nth-child(3)", `"id": 26`, markup)
}

// With -screenshots, this also takes the picture that the README shows.
func TestAdminPageFitsEachScreen(t *testing.T) {
	s := sample.Start(t, append(newKeys(t).flags, "-cose-require")...)
	for line, times := range map[string]int{
		"GET /products/1|Accept: application/cbor": 412, "GET /products/1|" + wantsJSON: 37, "GET /products/1|Accept: text/xml": 3,
		"GET /products|Accept: application/cbor": 96, "GET /products|Accept: application/cbor-seq": 18, "GET /healthz|" + wantsJSON: 60,
		"POST /$procs/exportProducts|Accept: application/x-ndjson": 4,
	} {
		request, accept, _ := strings.Cut(line, "|")
		for range times {
			s.Send(t, request, "", accept)
		}
	}
	s.Send(t, "POST /products", "sku=1", "Content-Type: text/plain").Expect(t, 415)

	tab := openAdminPage(t, s)
	pickRoute(tab, "get /products/", "GET /products/{id}")
	tab.Fill("#filter", "")
	tab.Fill("#accept", "application/json;q=0.5, application/*")
	tab.Fill("#path-values input", "1")
	tab.Click("#send")
	tab.Await("#routes", "413")
	tab.Await("#weighing", "application/cbor has a higher weight")

	backgrounds := map[string]bool{}
	for _, screen := range []struct {
		width, height int64
		scheme        string
	}{{1440, 980, "light"}, {1440, 980, "dark"}, {1200, 800, "light"}, {800, 1600, "dark"}, {360, 2900, "light"}} {
		tab.Look(screen.width, screen.height, screen.scheme)
		tab.Eval("(document.activeElement.blur(), scrollTo(0, 0), inspector.scrollTo(0, 0))")
		backgrounds[tab.Eval("getComputedStyle(document.body).backgroundColor")] = true
		if tab.Eval(`[document.documentElement, ...document.querySelectorAll(".card")].some(e => e.scrollWidth > e.clientWidth)`) != "false" {
			t.Errorf("the page is too wide for %d pixels", screen.width)
		}
		if *screenshots != "" {
			harness.NoError(t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", screen.scheme, screen.width)), tab.Screenshot(), 0o644))
		}
	}
	if len(backgrounds) != 2 {
		t.Errorf("light and dark have the backgrounds %v", backgrounds)
	}
}
