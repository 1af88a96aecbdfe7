package admin_test

import (
	"context"
	"io"
	"iter"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/e2e/internal/adminpage"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
)

func TestASlowWriteIsSentOnce(t *testing.T) {
	s := harness.Serve(t)
	var calls atomic.Int32
	release := make(chan struct{}, 10)
	framework.Handle(s.API, "POST /slow", func(ctx context.Context, _ struct{}) (int32, error) {
		call := calls.Add(1)
		select {
		case <-release:
		case <-ctx.Done():
		}
		return call, nil
	})
	framework.Handle(s.API, "GET /other", returning(1))
	tab := openPage(t, s)
	tab.Pick("POST /slow")
	tab.Verdicts()

	tab.Start()
	tab.Await("#status", "Waiting")
	tab.SecondClick("#send")
	tab.Activate("#send")
	tab.Pick("GET /other") // The write goes on meanwhile.
	release <- struct{}{}
	tab.Pick("POST /slow")
	tab.AwaitEnd()
	tab.ExpectText("#items", "1")

	t.Log("a double click's second half comes after a quick answer")
	tab.SecondClick("#send")
	tab.ExpectText("#items", "1")

	t.Log("an answer hangs")
	tab.Start()
	harness.Eventually(t, "the request arrives", func() bool { return calls.Load() == 2 })
	tab.Press(kb.Tab + kb.Enter)
	tab.Await("#note", "Stopped. The service may still have carried out the request.")
	tab.ExpectText("#status, #problem", "\n")
}

func TestAnswersThatAreCutOrLong(t *testing.T) {
	s := harness.Serve(t)
	cut := make(chan struct{})
	s.API.Add(capabilities.RouteTransportDescriptor{Method: "GET", Path: "/cut"}, func(c echo.Context) error {
		c.Response().Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(c.Response(), `{"begun":`)
		c.Response().Flush()
		select {
		case <-cut:
		case <-c.Request().Context().Done():
		}
		panic(http.ErrAbortHandler)
	})
	framework.Handle(s.API, "POST /silent", func(context.Context, struct{}) (int, error) { panic(http.ErrAbortHandler) })
	framework.Handle(s.API, "GET /long", returning(strings.Repeat("x", 3<<20)))
	tab := openPage(t, s)

	tab.Pick("GET /cut")
	tab.Start()
	tab.Await("#status", "200 OK", "9 bytes", "receiving")
	close(cut)
	tab.Await("#problem", "broke off before its end")
	tab.ExpectText("#items", `{"begun":`)

	tab.Pick("POST /silent")
	tab.Send()
	tab.Await("#problem", "no answer came", "may still have carried out")

	tab.Pick("GET /long")
	tab.Send("200 OK")
	tab.Await("#note", "cut after 2 MiB")
	tab.ExpectText("#problem", "")
}

type tick int

func (t tick) EventID() string { return strconv.Itoa(int(t)) }
func (tick) EventName() string { return "tick" }

func TestAnEventStreamThatNeverEnds(t *testing.T) {
	s := harness.Serve(t)
	var open atomic.Int32
	framework.HandleSeq(s.API, "GET /ticks", func(ctx context.Context, in struct {
		Last tick `header:"Last-Event-ID"`
	}) (iter.Seq2[tick, error], error) {
		return func(yield func(tick, error) bool) {
			open.Add(1)
			defer open.Add(-1)
			if yield(in.Last+1, nil) {
				<-ctx.Done()
			}
		}, nil
	}, framework.WithEventStream())
	tab := openPage(t, s)
	tab.Eval(`document.querySelector('#accept-choices [title="text/event-stream"]').click()`)
	tab.Fill(`#parameters input`, "6")
	tab.Start()
	tab.Await("#status", "1 event", "receiving")
	tab.Await("#items", "event: tick", "id: 7", "data: 7")
	awaitInTerminal(t, tab.CurlLine(), "data: 7")
	tab.Fill("#accept", "application/cbor-seq")
	awaitInTerminal(t, tab.CurlLine(), "^G") // It goes through a pipe, where curl would hold it back.
	tab.Pick("GET /ops/_admin/routes")
	harness.Eventually(t, "the stream of the route that was left is closed", func() bool { return open.Load() == 0 })
}

// awaitInTerminal runs a line that never ends, until it has printed want.
func awaitInTerminal(t *testing.T, line, want string) {
	t.Helper()
	command := adminpage.InTerminal(t, t.TempDir(), line)
	output, err := command.StdoutPipe()
	harness.NoError(t, err)
	harness.NoError(t, command.Start())
	defer func() {
		_ = command.Process.Kill() // The terminal goes, and curl with it.
		_ = command.Wait()
	}()
	var printed strings.Builder
	for !strings.Contains(printed.String(), want) {
		if _, err := io.CopyN(&printed, output, 1); err != nil {
			t.Fatalf("%s\nprinted %q, want %q in it", line, printed.String(), want)
		}
	}
}
