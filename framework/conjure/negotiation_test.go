package conjure_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
)

// tap writes down the headers of negotiation, in both directions.
type tap struct {
	http.Handler
	mutex sync.Mutex
	lines []string
}

type tappedWriter struct {
	http.ResponseWriter
	tap *tap
}

func (p *tap) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.note(">", r.Header)
	p.Handler.ServeHTTP(tappedWriter{w, p}, r)
}

func (w tappedWriter) WriteHeader(status int) {
	w.tap.note(fmt.Sprint(status), w.Header())
	w.ResponseWriter.WriteHeader(status)
}

func (p *tap) note(mark string, header http.Header) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.lines = append(p.lines, strings.TrimSpace(mark+" "+header.Get("Content-Type")+" | "+header.Get("Accept")))
}

// expect makes a call, and checks the exchanges that it took.
func (p *tap) expect(t *testing.T, kinds testapi.Kinds, lines ...string) {
	t.Helper()
	count, err := kinds.EchoCount(t.Context(), new(int32(7)))
	must(t, err)
	equal(t, "the result", *count, 7)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	equal(t, "the exchange", strings.Join(p.lines, "\n"), strings.Join(lines, "\n"))
	p.lines = nil
}

func TestTheExampleExchangeOfTheRFC(t *testing.T) {
	wire := &tap{Handler: handlerOf(mirror{})}
	kinds := connect(t, wire, client.WithAccept("application/cbor; conjure=2", conjure.MediaTypeCBOR, conjure.MediaTypeJSON))
	wire.expect(t, kinds,
		"> application/json; conjure=1 | application/cbor; conjure=2, application/cbor; conjure=1, application/json; conjure=1",
		"200 application/cbor; conjure=1 | application/cbor; conjure=1, application/json; conjure=1")
	wire.expect(t, kinds,
		"> application/cbor; conjure=1 | application/cbor; conjure=2, application/cbor; conjure=1, application/json; conjure=1",
		"200 application/cbor; conjure=1 | application/cbor; conjure=1, application/json; conjure=1")
}

const (
	sendsJSON = "> " + conjure.MediaTypeJSON + " | " + cborAndJSON
	sendsCBOR = "> " + conjure.MediaTypeCBOR + " | " + cborAndJSON
	getsCBOR  = "200 " + conjure.MediaTypeCBOR + " | " + cborAndJSON
	getsJSON  = "200 " + conjure.MediaTypeJSON + " | " + conjure.MediaTypeJSON
)

// deployment is a server whose program can be replaced.
type deployment struct{ current atomic.Pointer[http.Handler] }

func (d *deployment) run(handler http.Handler) { d.current.Store(&handler) }

func (d *deployment) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	(*d.current.Load()).ServeHTTP(w, r)
}

func TestServerLosesCBORBetweenTwoCalls(t *testing.T) {
	server := new(deployment)
	wire := &tap{Handler: server}
	kinds := connect(t, wire)

	server.run(handlerOf(mirror{}))
	wire.expect(t, kinds, sendsJSON, getsCBOR)

	server.run(handlerOf(mirror{}, framework.WithResponseTypes(conjure.MediaTypeJSON)))
	wire.expect(t, kinds, sendsCBOR, "415 "+conjure.MediaTypeJSON+" | "+conjure.MediaTypeJSON, sendsJSON, getsJSON)
	wire.expect(t, kinds, sendsJSON, getsJSON)

	server.run(handlerOf(mirror{}))
	wire.expect(t, kinds, sendsJSON, getsCBOR)
	wire.expect(t, kinds, sendsCBOR, getsCBOR)

	// A server from before negotiation advertises nothing.
	server.run(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.Header.Get("Content-Type"), "application/json") {
			canned(200, "application/json", "7")(w, r)
		} else {
			canned(415, "text/plain", "")(w, r)
		}
	}))
	wire.expect(t, kinds, sendsCBOR, "415 text/plain |", sendsJSON, "200 application/json |")
	wire.expect(t, kinds, sendsJSON, "200 application/json |")
}

func TestClientRetriesWhereTheBootstrapFormatIsRefused(t *testing.T) {
	wire := &tap{Handler: handlerOf(mirror{}, framework.WithRequestTypes(conjure.MediaTypeCBOR))}
	const onlyCBOR = conjure.MediaTypeCBOR + " | " + conjure.MediaTypeCBOR
	wire.expect(t, connect(t, wire), sendsJSON, "415 "+onlyCBOR, sendsCBOR, "200 "+onlyCBOR)
}

func TestClientCanKeepToBareJSON(t *testing.T) {
	wire := &tap{Handler: handlerOf(mirror{})}
	kinds := connect(t, wire, client.WithAccept(conjure.MediaTypeBareJSON))
	for range 2 {
		wire.expect(t, kinds, "> application/json | application/json", "200 application/json | "+cborAndJSON)
	}
}

func TestClientLearnsFromAnyEndpoint(t *testing.T) {
	wire := &tap{Handler: handlerOf(mirror{})}
	kinds := connect(t, wire)
	data, err := kinds.EchoBytes(t.Context(), strings.NewReader("x"))
	must(t, err)
	data.Close()
	wire.expect(t, kinds, "> "+octets+" | "+octets, "200 "+octets+" | "+cborAndJSON, sendsCBOR, getsCBOR)
}

func TestClientReadsBareCBOR(t *testing.T) {
	wire := &tap{Handler: canned(200, "application/cbor", "\x07")}
	kinds := connect(t, wire)
	for range 2 {
		wire.expect(t, kinds, sendsJSON, "200 application/cbor |")
	}
}

func TestServerChoosesTheFormat(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	for _, c := range []struct {
		contentType, accept string
		status              int
		answered            string
	}{
		{"application/json", "application/json", 200, "application/json"},
		{"application/json; charset=utf-8", "*/*", 200, "application/json"},
		{"application/json", "", 200, "application/json"},
		{"application/json;conjure=1", "", 200, conjure.MediaTypeJSON},
		{"application/json", conjure.MediaTypeJSON + ", " + conjure.MediaTypeCBOR, 200, conjure.MediaTypeJSON},
		{"application/json; conjure=2", "application/json; conjure=2", 415, "application/json"},
		{"application/json; conjure=2", "application/json; conjure=2, " + conjure.MediaTypeCBOR, 415, conjure.MediaTypeCBOR},
		{"application/cbor", "application/cbor", 415, "application/json"},
		{"application/smile; conjure=1", "*/*", 415, "application/json"},
		{"application/json", "text/html", 415, "application/json"},
	} {
		got := send(t, url, "POST /count", "7", "Content-Type", c.contentType, "Accept", c.accept)
		got.expect(t, c.status, map[int]string{200: "7", 415: "UNSUPPORTED"}[c.status])
		if got.header.Get("Content-Type") != c.answered {
			t.Errorf("%+v was answered as %s", c, got.header.Get("Content-Type"))
		}
	}
}

func TestEveryResponseListsTheFormats(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	for route, status := range map[string]int{
		"POST /count": 200, "POST /sample": 400, "POST /bytes": 415, "GET /cookie-token": 415, "POST /header-token": 403,
		"PUT /labels": 405, "OPTIONS /labels": 204,
	} {
		got := send(t, url, route, "7")
		got.expect(t, status)
		equal(t, route, strings.Join(got.header["Accept"], "|"), cborAndJSON)
		equal(t, route+" is a Conjure error", strings.HasPrefix(got.body, `{"errorCode"`), status >= 400)
	}
	equal(t, "Allow", send(t, url, "OPTIONS /labels", "").header.Get("Allow"), "OPTIONS, POST")
}

func TestClientNamesItself(t *testing.T) {
	agents := make(chan string, 1)
	handler := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { agents <- r.UserAgent() })
	must(t, connect(t, handler).Fail(t.Context()))
	if agent := <-agents; !regexp.MustCompile(`^cratewire/\d+\.\d+\.\d+$`).MatchString(agent) {
		t.Errorf("the User-Agent is %q", agent)
	}
	must(t, connect(t, handler, client.WithHeader("User-Agent", "mine/1.0.0")).Fail(t.Context()))
	equal(t, "the User-Agent", <-agents, "mine/1.0.0")
}
