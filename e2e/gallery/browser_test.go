package gallery_test

import (
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// link is a proxy whose connections a test can cut. It notes where each feed resumes.
type link struct {
	*httptest.Server
	mu           sync.Mutex
	lastEventIDs []string
}

func linkTo(t *testing.T, target string) *link {
	t.Helper()
	parsed, err := url.Parse(target)
	harness.NoError(t, err)
	l := &link{}
	l.Server = httptest.NewServer(&httputil.ReverseProxy{
		ErrorLog: log.New(io.Discard, "", 0),
		Rewrite: func(request *httputil.ProxyRequest) {
			request.SetURL(parsed)
			if request.In.URL.Path == "/feed" {
				l.mu.Lock()
				defer l.mu.Unlock()
				l.lastEventIDs = append(l.lastEventIDs, request.In.Header.Get("Last-Event-ID"))
			}
		},
	})
	t.Cleanup(func() {
		l.CloseClientConnections()
		l.Close()
	})
	return l
}

func TestAnEventSourceResumesWhereItWasCut(t *testing.T) {
	fronts := map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, url string) string { return url },
		"behind nginx": func(t *testing.T, url string) string {
			return harness.Nginx(t, "gzip on; gzip_types *;", "proxy_pass "+url+"; proxy_http_version 1.1;")
		},
	}
	for name, front := range fronts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := start(t)
			g.upload(t, "before", []byte("1"))
			link := linkTo(t, g.URL)
			tab := browser.Open(t, front(t, link.URL))
			tab.Await("li", "before")
			g.upload(t, "live\n\nid: 9", []byte("2"))
			tab.Await("li", "live")

			link.CloseClientConnections()
			g.upload(t, "missed", []byte("3"))
			if got := tab.Await("li", "missed"); got != "before\nlive\n\nid: 9\nmissed" {
				t.Errorf("the page lists %q", got)
			}
			link.mu.Lock()
			defer link.mu.Unlock()
			if !slices.Equal(link.lastEventIDs, []string{"", "2"}) {
				t.Errorf("the feed was asked to resume after %q", link.lastEventIDs)
			}
		})
	}
}

func TestTheManualsEventSourceReadsTheFeed(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "how-to", "streams.md"))
	harness.NoError(t, err)
	script := regexp.MustCompile("(?s)```js\n(.*?)```").FindSubmatch(page)
	if script == nil {
		t.Fatal("docs/how-to/streams.md has no script")
	}
	g := start(t)
	tab := browser.Open(t, g.URL)
	tab.Eval(`console.log = (text) => document.querySelector("h2").append(" logged " + text)`)
	tab.Eval(fmt.Sprintf("eval(%q)", script[1]))
	g.upload(t, "Sea", []byte("1"))
	tab.Await("h2", "logged Sea")
}

func TestChromiumSubmitsTheForm(t *testing.T) {
	t.Parallel()
	g := start(t)
	tab := browser.Open(t, g.URL)
	tab.Eval(`document.querySelector("iframe").onload = ({target}) =>
		document.querySelector("h2").textContent = target.contentDocument.body.textContent`)

	tab.Fill("[name=title]", "Café <b>")
	tab.Click("button") // The file input is empty.
	tab.Await("h2", `"status":400`, "form field 'file' is required")

	tab.Eval(`(() => {
		const chosen = new DataTransfer();
		chosen.items.add(new File(["\r\n--pixels"], "été 1.png", {type: "image/png"}));
		document.querySelector("[name=file]").files = chosen.files;
	})()`)
	tab.Click("[name=forSale]")
	tab.Click("button")
	tab.Await("h2", `"forSale":true,"fileName":"été 1.png","bytes":10`)
	tab.Await("li", "Café <b>")
	g.Send(t, "GET /photos/1/file", "").Expect(t, 200, "\r\n--pixels")
}
