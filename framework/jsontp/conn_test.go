package jsontp_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/jsontp"
)

// commented has all that could mislead a reader about where a message ends.
const commented = "\xef\xbb\xbf" + `// a "comment" {
{
	"jsontp": "1.0", // }
	"type": "request", /* "}" * / **/
	"resource": "/a//b/*c*/d", "method": "POST",
	"headers": {"x-list": [-1.5e+3, true, /**/], },
	"body": {"content": "}\\\"{ // é\\", "encoding": "identity",},
}`

func checkCommented(t *testing.T, r response) {
	t.Helper()
	got := r.seen(t)
	equal(t, got.URI, "/a//b/*c*/d")
	equal(t, got.Header["X-List"], []string{"-1.5e+3", "true"})
	equal(t, string(got.Body), `}\"{ // é\`)
}

func TestCommentsAndTrailingCommas(t *testing.T) {
	p := connect(t, mirror)
	checkCommented(t, p.ask(commented+" // done", 200))
	p.ask("\n"+get("/", `"a":"b",`), 200)
	must(t, p.CloseWrite())
	p.expectClosed()
}

func TestMessageSplitAtEveryByte(t *testing.T) {
	p := connect(t, mirror)
	for _, c := range []byte(commented) {
		p.send(string([]byte{c}))
		time.Sleep(200 * time.Microsecond)
	}
	checkCommented(t, p.expect(200))
}

func TestJoinedMessagesAreAnsweredInOrder(t *testing.T) {
	p := connect(t, mirror)
	var stream strings.Builder
	for i := range 100 {
		stream.WriteString(get(fmt.Sprint("/", i), "") + []string{"", "\r\n", " /* */ "}[i%3])
	}
	p.send(stream.String() + `{"valid":"JSON"}` + commented[:100])
	for i := range 100 {
		equal(t, p.expect(200).seen(t).URI, fmt.Sprint("/", i))
	}
	p.expect(400)
	checkCommented(t, p.ask(commented[100:], 200))
}

func TestWhatIsNotJSONGetsOne400(t *testing.T) {
	// The first ones never end, and must be refused without waiting for more.
	for _, text := range []string{
		"GET / HTTP/1.1\r\nHost: a\r\n\r\n", "\x16\x03\x01", "\xff\xfe{\x00", "\xef\xbb{", "[", `"a"`, "1", "}", "/x",
		"{not json", "{{", `{"a" 1`, `{"a":[}`, `{"a":1 2`, `{"a":,`, `{,`, "{\"a\":\"\n", `{'a'`,
		`{"a":tru}`, `{"a":01}`, `{"a":"\x"}`, `{"a":"\ud800"}`, "{\"a\":\"\xff\"}", `{"a":1,"a":2}`, `{"a":tru,}`,
	} {
		for _, after := range []string{"", get("/", "")} {
			t.Run(text, func(t *testing.T) {
				p := connect(t, unreachable(t))
				r := p.ask(text+after, 400)
				contains(t, r.Status.Human, "JSON")
				equal(t, r.Headers["connection"], "close")
				p.expectClosed()
			})
		}
	}
}

func TestMessageCutShort(t *testing.T) {
	p := connect(t, unreachable(t))
	p.send(get("/", "")[:40])
	must(t, p.CloseWrite())
	contains(t, p.expect(400).Status.Human, "middle of a message")
	p.expectClosed()
}

func TestMessageSizeIsLimited(t *testing.T) {
	padded := func(size int) string {
		empty := request("POST", "/", "", body("", "identity"))
		return request("POST", "/", "", body(strings.Repeat("a", size-len(empty)), "identity"))
	}
	address := start(t, &jsontp.Server{Handler: answering(200, ""), MaxRequestBytes: 10_000})
	for _, tooLarge := range []string{padded(10_001), padded(1 << 20), `{"a":"` + strings.Repeat("a", 10_000), "{/*" + strings.Repeat("a", 10_000)} {
		p := dial(t, address)
		p.ask(padded(10_000), 200)
		p.ask(padded(10_000), 200)
		contains(t, p.ask(tooLarge, 413).Status.Human, "10000 bytes")
		p.expectClosed()
	}
}

func TestNestingIsLimited(t *testing.T) {
	for configured, depth := range map[int]int{0: 64, 5: 5} {
		p := dial(t, start(t, &jsontp.Server{Handler: answering(200, ""), MaxDepth: configured}))
		p.ask(edited(t, "extra", strings.Repeat("[", depth-1)+strings.Repeat("]", depth-1)), 200)
		p.ask(request("POST", "/", "", body(strings.Repeat("[", 1000), "identity")), 200)
		contains(t, p.ask(`{"a":`+strings.Repeat("[", depth), 400).Status.Human, fmt.Sprint(depth, " levels"))
		p.expectClosed()
	}
}

func TestNumberOfValuesIsLimited(t *testing.T) {
	p := connect(t, unreachable(t))
	contains(t, p.ask(`{"a":[`+strings.Repeat("0,", 10_000), 413).Status.Human, "10000 JSON values")
	p.expectClosed()
}

// trickle sends text again and again, until the connection is closed.
func (p *peer) trickle(text string) {
	go func() {
		for {
			if _, err := p.Write([]byte(text)); err != nil {
				return
			}
			time.Sleep(5 * time.Millisecond)
		}
	}()
}

func TestIdleConnectionIsClosed(t *testing.T) {
	address := start(t, &jsontp.Server{Handler: unreachable(t), IdleTimeout: 50 * time.Millisecond})
	dial(t, address).expectClosed()

	p := dial(t, address)
	p.trickle(" /**/ ")
	p.expectClosed()
}

func TestContinueEarnsMoreTime(t *testing.T) {
	const idle = 500 * time.Millisecond
	t.Parallel()
	p := dial(t, start(t, &jsontp.Server{Handler: http.HandlerFunc(mirror), IdleTimeout: idle}))
	p.ask(request("POST", "/", `"expect":"100-continue"`, `{}`), 100)
	time.Sleep(idle * 3 / 2)
	p.ask(request("POST", "/", "", noContent), 200)
	p.expectClosed()
}

func TestStalledMessage(t *testing.T) {
	address := start(t, &jsontp.Server{Handler: unreachable(t), StallTimeout: 50 * time.Millisecond})
	p := dial(t, address)
	contains(t, p.ask(`{"a":"`, 408).Status.Human, "50ms")
	p.expectClosed()

	p = dial(t, address)
	p.send(`{"a":"`)
	p.trickle("a")
	p.expect(408)
}

func TestProgressOutlivesTheTimeouts(t *testing.T) {
	const timeout = time.Second
	t.Parallel()
	p := dial(t, start(t, &jsontp.Server{IdleTimeout: timeout, StallTimeout: timeout, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(timeout * 5 / 4)
		fmt.Fprint(w, r.ContentLength, r.Context().Err())
	})}))
	before, after, _ := strings.Cut(request("POST", "/", "", body("|", "identity")), "|")
	p.send(before)
	for range 12 {
		p.send(strings.Repeat("a", 20_000))
		time.Sleep(timeout / 10)
	}
	equal(t, p.ask(after, 200).content(), "240000 <nil>")
}

func TestPeerThatDoesNotReadIsDropped(t *testing.T) {
	entered := make(chan struct{})
	server := &jsontp.Server{StallTimeout: 200 * time.Millisecond, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		close(entered)
		answering(200, strings.Repeat("a", 16<<20))(w, r)
	})}
	dial(t, start(t, server)).send(get("/", ""))
	await(t, entered)
	must(t, await(t, shutDown(t, server)))
}

func TestContextEndsWhenThePeerLeaves(t *testing.T) {
	for name, after := range map[string]string{"nothing": "", "a newline": "\n", "many requests": strings.Repeat(get("/later", ""), 100)} {
		t.Run("after "+name, func(t *testing.T) {
			events := make(chan string, 2)
			p := connect(t, func(_ http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/" {
					events <- "entered"
					<-r.Context().Done()
					events <- "ended"
				}
			})
			p.send(get("/", "") + after)
			equal(t, await(t, events), "entered")
			must(t, p.Close())
			equal(t, await(t, events), "ended")
		})
	}
}

func TestPeerThatHasOnlyFinishedSendingIsAnswered(t *testing.T) {
	t.Parallel()
	p := connect(t, func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(600 * time.Millisecond)
		fmt.Fprint(w, r.Context().Err())
	})
	p.send(get("/", ""))
	must(t, p.CloseWrite())
	equal(t, p.expect(200).content(), "<nil>")
	p.expectClosed()
}
