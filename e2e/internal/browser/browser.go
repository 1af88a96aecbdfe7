// Package browser drives a page in Chromium as a user would.
package browser

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// Tab is the one tab of a browser. Elements are named by CSS selectors.
type Tab struct {
	tb  testing.TB
	ctx context.Context
}

// Open shows a URL in a new browser that can reach only 127.0.0.1, until the test
// ends. An uncaught exception or a breach of the page's policy fails the test.
func Open(tb testing.TB, url string) *Tab {
	tb.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(tb, "chromium")),
		chromedp.WindowSize(1440, 1000),
		chromedp.StartTimeout(harness.Timeout),
		chromedp.WSURLReadTimeout(harness.Timeout),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("hide-scrollbars", true))
	ctx, stopBrowser := chromedp.NewExecAllocator(tb.Context(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages := chromedp.Console(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Type == chromedp.ConsoleException || message.Source == "security" {
				tb.Errorf("the console says: %s", message.Text)
			}
		}
	}()
	tb.Cleanup(func() {
		closeTab()
		stopBrowser()
		<-done
	})
	tab := &Tab{tb, ctx}
	run(tab, chromedp.Navigate(url))
	return tab
}

func run[T any](t *Tab, action chromedp.Action[T]) T {
	t.tb.Helper()
	ctx, cancel := context.WithTimeout(t.ctx, harness.Timeout)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	harness.NoError(t.tb, err)
	return result
}

// Eval returns the value of a JavaScript expression, as text.
func (t *Tab) Eval(expression string) string {
	t.tb.Helper()
	return run(t, chromedp.Evaluate[string]("String("+expression+")"))
}

// Click clicks on an element.
func (t *Tab) Click(selector string) {
	t.tb.Helper()
	run(t, chromedp.Click(chromedp.CSS(selector)))
}

// SecondClick is the second half of a double click on an element.
func (t *Tab) SecondClick(selector string) {
	t.tb.Helper()
	middle := run(t, chromedp.Evaluate[[2]float64](fmt.Sprintf(`(e => {
		e.scrollIntoView({block: "nearest"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%q))`, selector)))
	run(t, chromedp.MouseClickXY(middle[0], middle[1], chromedp.ClickCount(2)))
}

// Activate gives an element the focus, and presses Enter.
func (t *Tab) Activate(selector string) {
	t.tb.Helper()
	t.Eval(fmt.Sprintf("document.querySelector(%q).focus()", selector))
	t.Press(kb.Enter)
}

// Choose picks the option of a menu that has a value.
func (t *Tab) Choose(selector, value string) {
	t.tb.Helper()
	t.Eval(fmt.Sprintf(`(menu => {
		menu.value = %q;
		for (const type of ["input", "change"]) menu.dispatchEvent(new Event(type, {bubbles: true}));
	})(document.querySelector(%q))`, value, selector))
}

// Upload puts files into a file input.
func (t *Tab) Upload(selector string, paths ...string) {
	t.tb.Helper()
	run(t, chromedp.SetUploadFiles(chromedp.CSS(selector), paths))
}

// Reload loads the page again.
func (t *Tab) Reload() {
	t.tb.Helper()
	run(t, chromedp.Reload())
}

// Expect fails the test unless a JavaScript expression has this value, as text.
func (t *Tab) Expect(expression, want string) {
	t.tb.Helper()
	if got := t.Eval(expression); got != want {
		t.tb.Errorf("%s is %q, want %q", expression, got, want)
	}
}

// ExpectText fails the test unless the selected elements have exactly this text, as [Tab.Await] reads it.
func (t *Tab) ExpectText(selector, want string) {
	t.tb.Helper()
	if got := t.Await(selector); got != want {
		t.tb.Errorf("%s says %q, want %q", selector, got, want)
	}
}

// Fill replaces the text of a field.
func (t *Tab) Fill(selector, text string) {
	t.tb.Helper()
	t.Eval(fmt.Sprintf("(field => (field.focus(), field.select()))(document.querySelector(%q))", selector))
	_, err := chromedp.Call(t.ctx, input.InsertText, input.InsertTextParams{Text: text})
	harness.NoError(t.tb, err)
}

// Press sends keys to whatever has the focus.
func (t *Tab) Press(keys string) {
	t.tb.Helper()
	run(t, chromedp.KeyEvent(keys))
}

// Await waits until the text of the selected elements holds every part, and
// returns it, with a line for each element.
func (t *Tab) Await(selector string, parts ...string) string {
	t.tb.Helper()
	for deadline := time.Now().Add(harness.Timeout); ; time.Sleep(20 * time.Millisecond) {
		text := t.Eval(fmt.Sprintf(`Array.from(document.querySelectorAll(%q), e => e.value && e.type ? e.value : e.textContent).join("\n")`, selector))
		if !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) }) {
			return text
		}
		if time.Now().After(deadline) {
			t.tb.Fatalf("%s says %.1000q, want %q in it", selector, text, parts)
		}
	}
}

// Look sets the size of the screen, and its scheme: "light" or "dark".
func (t *Tab) Look(width, height int64, scheme string) {
	t.tb.Helper()
	run(t, chromedp.EmulateViewport(width, height))
	_, err := chromedp.Call(t.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	harness.NoError(t.tb, err)
}

// Screenshot returns what is on the screen, as a PNG.
func (t *Tab) Screenshot() []byte {
	t.tb.Helper()
	return run(t, chromedp.CaptureScreenshot())
}
