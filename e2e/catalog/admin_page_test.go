package catalog_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/cratewire/cratewire/e2e/internal/adminpage"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
)

var screenshots = flag.String("screenshots", "", "a folder to save pictures of the admin page in")

var input = adminpage.Input

func openAdminPage(t *testing.T, s *sample.Service) adminpage.Page {
	t.Helper()
	return adminpage.Open(t, s.TappedURL(t)+"/_admin/routes", sample.Token)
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

	for filter, want := range map[string]string{
		"takes:ndjson":           "/$procs/importProducts",
		"Takes NDJSON":           "/$procs/importProducts",
		"get answers:sequences":  "/products",
		"takes:json answers:seq": "/$procs/exportProducts\n/$procs/searchProducts",
	} {
		tab.Fill("#filter", filter)
		tab.ExpectText("#routes code", want)
	}

	t.Log("counting errors")
	for range 5 {
		s.Send(t, "DELETE /products/1", "", asOperator, `If-Match: "9"`).Expect(t, 412)
	}
	tab.Fill("#filter", "errors:41")
	tab.Activate("#refresh")
	tab.Await("#routes a", "DELETE/products/{id}")
	tab.ExpectText("#routes :is(.good, .bad)", "412×5")

	t.Log("explaining a 406 and a 415")
	tab.Fill("#filter", "post /products")
	tab.Click("#routes a")
	tab.Await("#route", "POST /products")
	tab.Fill("#accept", "text/html, application/json;q=0")
	tab.Fill("#content-type", "text/plain")
	tab.Await("#verdicts", "406", "allows none of this route's response types", "415", `"text/plain" is not supported`)
	tab.Await("#weighing", "nothing that is offered", "no range matches it", "its range refuses it with q=0")

	t.Log("sending CBOR, with markup in a name")
	const markup = `<img src=x onerror=alert(1)></script><b>Crate</b>`
	tab.Fill("#accept", "application/cbor")
	tab.Fill("#content-type", "application/cbor")
	tab.Activate("#example")
	tab.Await("#body", `"sku"`, `"priceCents"`)
	tab.Fill("#body", `{"sku": "from-the-page", "name": "`+markup+`", "priceCents": 9007199254740993}`)
	tab.Fill("#token", sample.Token)
	tab.Send()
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
	tab.Fill("#filter", "export")
	tab.Pick("POST /$procs/exportProducts")
	tab.Fill("#accept", "application/cbor-seq")
	tab.Fill("#body", `{"afterId": 23}`)
	tab.Send()
	tab.Await("#status", "200 OK", "3 items")
	tab.Await("#items li:nth-child(3)", `"id": 26`, markup)
}

// The test types only into inputs that the page says are missing, or labels as fields.
func TestANewcomerCreatesReadsChangesAndDeletesAProduct(t *testing.T) {
	s := sample.Start(t)
	tab := openAdminPage(t, s)

	tab.Pick("POST /products")
	tab.Await("#doc", "Adds a row of Product")
	tab.Await("#needs", "a caller's token")
	tab.ExpectText("#body-fields code", "sku\nname\ndescription\npriceCents\ntags")
	tab.Await("#body-fields", "1 to 64 characters", "string or null", "at least 0", "list of string")
	tab.Await("#reference", "201", "createdAt", "ETag")
	tab.ExpectText("#missing", "Still missing: sku, name, priceCents, a bearer token")
	for label, text := range map[string]string{"sku": "NEW-1", "name": "Pine Crate", "priceCents": "1200", "description": `Light, "rough"`} {
		tab.Fill(input(label), text)
	}
	tab.Activate(input("Add an item: tags"))
	tab.Press("pine")
	tab.Fill("#token", sample.Token)
	tab.ExpectText("#missing", "")
	tab.Send("201")

	tab.Pick("GET /products/{id}")
	tab.Send("200")
	tab.Await("#items", `"id": 26`, "Pine Crate")

	tab.Pick("PATCH /products/{id}")
	tab.Await("#needs", "the header If-Match")
	tab.ExpectText("#body", "{}")
	for _, price := range []string{"1300", "1400"} { // The second needs the ETag of the first.
		tab.Fill(input("priceCents"), price)
		tab.Send("200")
	}
	s.Send(t, "GET /products/26", "", wantsJSON).
		Expect(t, 200, `"sku":"NEW-1","name":"Pine Crate","description":"Light, \"rough\"","priceCents":1400,"tags":["pine"]`)
	tab.Activate(input("Set null: description"))
	tab.Send("200")
	tab.Await("#items", `"description": null`)

	t.Log("an ETag is that of its own product")
	tab.Fill(input("id"), "2")
	tab.ExpectText("#missing", "Still missing: If-Match")
	tab.Fill(input("If-Match"), "*")
	tab.Fill("#headers", "X-Only: patch")

	t.Log("a deletion is confirmed, and has no header of another route")
	tab.Pick("DELETE /products/{id}")
	tab.ExpectText("#headers", "")
	tab.Activate(input("id"))
	tab.Await("dialog[open] #doomed", "DELETE /products/26\nIf-Match: \"3\"")
	tab.Press(kb.Enter)
	tab.Await("dialog:not([open])", "Delete this?")
	tab.Await("#result[hidden]", "Answer")
	s.Send(t, "GET /products/26", "").Expect(t, 200)
	tab.Start()
	tab.Await("dialog[open]", "Delete this?")
	tab.Activate("#confirm")
	tab.Await("#status", "200")
	s.Send(t, "GET /products/26", "").Expect(t, 404)

	t.Log("a form stays as it was typed")
	tab.Eval("history.back()")
	tab.Await("#route", "PATCH")
	tab.Pick("PATCH /products/{id}")
	tab.ExpectText(input("id")+", "+input("If-Match")+", #body, #headers", "2\n*\n{\"priceCents\": 1400, \"description\": null}\nX-Only: patch")
	tab.Await("#status", "200")

	t.Log("filters wait in a menu")
	tab.Pick("GET /products")
	tab.ExpectText("#parameters code", "limit\noffset\nsort")
	tab.Choose("#more-parameters", "query.id__in")
	tab.Fill(input("id__in"), "3,4")
	tab.Choose("#more-parameters", "query.fields")
	tab.Fill(input("fields"), "id")
	tab.Send("200")
	tab.ExpectText("#items", `[{"id": 3}, {"id": 4}]`)
}

func TestTheCurlLineWorksInATerminal(t *testing.T) {
	s := sample.Start(t)
	tab := openAdminPage(t, s)
	expect := func(want string, succeeds bool, environment ...string) {
		t.Helper()
		line := tab.CurlLine()
		output, err := adminpage.InTerminal(t, t.TempDir(), line, environment...).CombinedOutput()
		if (err == nil) != succeeds || !strings.Contains(string(output), want) {
			t.Errorf("%s\ngave %q, %v\nwant %q", line, output, err, want)
		}
	}

	tab.Pick("GET /products/{id}")
	tab.Fill(input("id"), "1")
	expect("Oak Crate", true)
	tab.Fill(input("id"), "2") // Nothing was sent: the line follows the form.
	tab.Fill("#accept", "application/json")
	expect(`{"id":2,"sku":"SEED-0002"`, true)

	tab.Pick("POST /products")
	tab.Fill("#body", `{"sku": "by-curl", "name": "It's 100%!", "priceCents": 0}`)
	tab.Fill("#token", sample.Token)
	tab.Await("#curl-note", "Set TOKEN")
	expect("TOKEN: set it to your bearer token", false)
	expect("It's 100%!", true, "TOKEN="+sample.Token)
	tab.Fill(input("sku"), "with-the-token")
	tab.Eval("reveal.click()")
	expect("createdAt", true)
}

func TestVerdictsAgreeWithAnswers(t *testing.T) {
	tab := openAdminPage(t, sample.Start(t))
	tab.Pick("POST /$procs/searchProducts")
	tab.Fill(input("text"), "oak")
	for _, c := range []struct{ contentType, headers, status string }{
		{"application/cbor", "Content-Encoding: br", "415"},
		{"application/cbor", "Accept: text/csv", "406"},
		{"application/cbor", "content-type: text/csv", "415"},
		{"application/cbor", "Cratewire-Envelope: x", "415"},
		{"application/json; charset=shift_jis", "", "400"},
		{"text/csv", "Content-Type: application/json", "200"},
		{"application/cbor; charset=shift_jis", "Content-Encoding: gzip", "200"},
	} {
		tab.Fill("#content-type", c.contentType)
		tab.Fill("#headers", c.headers)
		tab.Send(c.status)
		tab.Verdicts()
		tab.ExpectText("#verdicts .bad", strings.TrimPrefix(c.status, "200"))
	}
}

func TestLinksToRoutes(t *testing.T) {
	tab := openAdminPage(t, sample.Start(t, append(newKeys(t).flags, "-cose-require")...))
	tab.Look(360, 700, "light")
	tab.Eval(`history.replaceState(null, "", "#PATCH%20/products/{id}")`)
	tab.Reload()
	tab.Await("#route", "PATCH /products/{id}")
	tab.Expect("document.activeElement.id", "route")
	tab.Expect("Math.abs(inspector.getBoundingClientRect().top) < 1", "true")
	tab.Await("#needs", "a signed envelope, which this page cannot make")
	tab.Expect("document.documentElement.scrollWidth", "360")
	tab.Activate("#to-list")
	tab.Await("#routes a:focus", "PATCH")

	tab.Eval(`location.hash = "GET%20/gone<b>%"`)
	tab.Await("#inspector", "No such route", "/gone")
	tab.ExpectText("#routes [aria-current], #send", "")
	tab.Pick("GET /healthz")
	tab.Send("200")
}

// With -screenshots, this also takes the picture that the README shows.
func TestAdminPageFitsEachScreen(t *testing.T) {
	s := sample.Start(t, newKeys(t).flags...)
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
	tab.Pick("GET /products/{id}")
	tab.Fill("#accept", "application/json;q=0.5, application/*")
	tab.Fill(input("id"), "1")
	tab.Send("200")
	tab.Await("#routes", "413")
	tab.Await("#weighing", "application/cbor has a higher weight")
	tab.Pick("PATCH /products/{id}")
	tab.Fill(input("priceCents"), "549")
	tab.Fill("#token", sample.Token)
	tab.Send("200")
	tab.Verdicts()

	backgrounds := map[string]bool{}
	for _, screen := range []struct {
		width, height int64
		scheme        string
	}{{1440, 1200, "light"}, {1440, 1200, "dark"}, {1200, 800, "light"}, {800, 1600, "dark"}, {360, 3900, "light"}} {
		tab.Look(screen.width, screen.height, screen.scheme)
		tab.Eval("(document.activeElement.blur(), scrollTo(0, 0))")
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
