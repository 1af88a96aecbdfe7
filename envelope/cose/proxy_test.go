package cose_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	gocose "github.com/veraison/go-cose"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
)

// caller makes one kind of call.
type caller func(ctx context.Context, c *client.Client) (note, error)

func posting(pattern string) caller {
	return func(ctx context.Context, c *client.Client) (note, error) {
		return client.Call[note](ctx, c, pattern, createInput{Lang: new("en"), Tenant: new("north, south"), Body: note{Text: "tea"}},
			client.WithHeader("Authorization", "Bearer abc"), client.WithHeader("If-Match", `"1"`), client.WithHeader("X-Trace", "1"))
	}
}

func post(ctx context.Context, c *client.Client) (note, error) { return posting("POST /notes")(ctx, c) }

func get(ctx context.Context, c *client.Client) (note, error) {
	return client.Call[note](ctx, c, "GET /notes/{id}", byID{"a/b"})
}

func remove(ctx context.Context, c *client.Client) (note, error) {
	_, err := client.Call[struct{}](ctx, c, "DELETE /notes/{id}", byID{"a"})
	return note{}, err
}

func importTwo(ctx context.Context, c *client.Client) (note, error) {
	return client.Call[note](ctx, c, "POST /$procs/import", importInput{notes(2, false)})
}

func readFeed(ctx context.Context, c *client.Client) (note, error) {
	texts, err := collect(client.Stream[note](ctx, c, "GET /feed", feedInput{Count: 3}))
	return note{Text: texts}, err
}

func setHeader(name string, lines ...string) func(*transit) {
	return func(t *transit) { t.header[http.CanonicalHeaderKey(name)] = lines }
}

func setMethod(method string) func(*transit) { return func(t *transit) { t.method = method } }
func setTarget(target string) func(*transit) { return func(t *transit) { t.target = target } }
func setStatus(status int) func(*transit)    { return func(t *transit) { t.status = status } }
func leaveAlone(*transit)                    {}

func replaceInBody(old, replacement string) func(*transit) {
	return func(t *transit) { t.body = bytes.Replace(t.body, []byte(old), []byte(replacement), 1) }
}

// unwrap takes the envelope off a body.
func unwrap(t *transit) {
	var m gocose.Sign1Message
	must(0, m.UnmarshalCBOR(t.body))
	t.body = m.Payload
	t.header.Set("Content-Type", m.Headers.Protected[gocose.HeaderLabelContentType].(string))
}

func compress(t *transit) {
	var compressed bytes.Buffer
	w := gzip.NewWriter(&compressed)
	must(w.Write(t.body))
	must(0, w.Close())
	t.body = compressed.Bytes()
	t.header.Set("Content-Encoding", "gzip")
}

// wantUnverified checks that nothing of an answer reached the caller.
func wantUnverified(t *testing.T, got note, err error) {
	t.Helper()
	var fromService *apierror.Error
	if !errors.Is(err, client.ErrUnverified) || errors.As(err, &fromService) || got != (note{}) {
		t.Errorf("the call gave %+v and %v, want ErrUnverified alone", got, err)
	}
}

func wantUnsigned(t *testing.T, response *transit, status int) {
	t.Helper()
	if response.status != status || response.header.Get(envelope.Header) != "" || response.header.Get("Content-Type") == cose.MediaType {
		t.Errorf("the service answered %d with %v, want an unsigned %d", response.status, response.header, status)
	}
}

func TestChangedRequestsAreRefused(t *testing.T) {
	const mismatch, unsigned = "does not match", "is not signed"
	keys := newKeys(newEd25519)
	stranger := keyPair{keys.service, newEd25519()}
	errorBodies := map[string]bool{}
	for _, test := range []struct {
		name   string
		call   caller
		change func(*transit)
		cause  string
		signer *cose.Client
	}{
		{name: "body", call: post, change: replaceInBody("tea", "gin"), cause: mismatch},
		{name: "inner type", call: post, change: replaceInBody("application/cbor", "application/json"), cause: mismatch},
		{name: "method", call: post, change: setMethod("PUT"), cause: mismatch},
		{name: "HEAD for GET", call: get, change: setMethod("HEAD"), cause: mismatch},
		{name: "DELETE for GET", call: get, change: setMethod("DELETE"), cause: mismatch},
		{name: "path", call: get, change: setTarget("/notes/c"), cause: mismatch},
		{name: "path to an optional route", call: post, change: setTarget("/optional?lang=en"), cause: mismatch},
		{name: "case of an escape", call: get, change: setTarget("/notes/a%2fb"), cause: mismatch},
		{name: "an added escape", call: get, change: setTarget("/notes/%61%2Fb"), cause: mismatch},
		{name: "an escaped literal", call: importTwo, change: setTarget("/%24procs/import"), cause: mismatch},
		{name: "query", call: post, change: setTarget("/notes?lang=fr"), cause: mismatch},
		{name: "query dropped", call: post, change: setTarget("/notes"), cause: mismatch},
		{name: "query added", call: get, change: setTarget("/notes/a%2Fb?x"), cause: mismatch},
		{name: "Accept", call: post, change: setHeader("Accept", cose.MediaType+", application/json"), cause: mismatch},
		{name: "Accept dropped", call: post, change: setHeader("Accept"), cause: mismatch},
		{name: "Accept extended", call: post, change: func(t *transit) { t.header.Add("Accept", "application/json") }, cause: mismatch},
		{name: "Authorization", call: post, change: setHeader("Authorization", "Bearer xyz"), cause: mismatch},
		{name: "Authorization dropped", call: post, change: setHeader("Authorization"), cause: mismatch},
		{name: "Authorization added", call: get, change: setHeader("Authorization", "Bearer xyz"), cause: unsigned},
		{name: "If-Match", call: post, change: setHeader("If-Match", "*"), cause: mismatch},
		{name: "If-Match dropped", call: post, change: setHeader("If-Match"), cause: mismatch},
		{name: "If-Match added", call: remove, change: setHeader("If-Match", "*"), cause: unsigned},
		{name: "If-None-Match added", call: get, change: setHeader("If-None-Match", "*"), cause: unsigned},
		{name: "If-Modified-Since added", call: get, change: setHeader("If-Modified-Since", "x"), cause: unsigned},
		{name: "If-Unmodified-Since added", call: get, change: setHeader("If-Unmodified-Since", "x"), cause: unsigned},
		{name: "If-Range added", call: get, change: setHeader("If-Range", "x"), cause: unsigned},
		{name: "Range added", call: get, change: setHeader("Range", "bytes=0-1"), cause: unsigned},
		{name: "input", call: post, change: setHeader("X-Tenant", "west"), cause: mismatch},
		{name: "input dropped", call: post, change: setHeader("X-Tenant"), cause: mismatch},
		{name: "input split into lines", call: post, change: setHeader("X-Tenant", "north", "south"), cause: mismatch},
		{name: "input added", call: post, change: setHeader("X-Region", "eu"), cause: unsigned},
		{name: "empty input added", call: post, change: setHeader("X-Region", ""), cause: unsigned},
		{name: "cookie added", call: post, change: setHeader("Cookie", "session=x"), cause: unsigned},
		{name: "a header of the caller's", call: post, change: setHeader("X-Trace", "2"), cause: mismatch},
		{name: "a header guarded by option", call: get, change: setHeader("X-Api-Key", "k"), cause: unsigned},
		{name: "body added", call: remove, change: func(t *transit) { t.body = []byte("{}") }, cause: "both a body"},
		{name: "broken on an optional route", call: posting("POST /optional"), change: replaceInBody("\xd2", ""), cause: "tag 18"},
		{name: "unknown key", call: post, change: leaveAlone, signer: stranger.client(), cause: "is not trusted"},
		{name: "stale", call: post, change: leaveAlone, signer: keys.client(clockOffBy(-time.Hour)), cause: "stale"},
		{name: "future", call: post, change: leaveAlone, signer: keys.client(clockOffBy(time.Hour)), cause: "future"},
		{
			name: "another service", call: post, change: leaveAlone, cause: mismatch,
			signer: must(cose.NewClient("billing", keys.caller, publicKeys(keys.service))),
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := startService(t, keys.server(cose.WithSignedHeaders("x-api-key")))
			url, answer := s.changingRequests(t, test.change)
			got, err := test.call(t.Context(), dial(url, cmp.Or(test.signer, keys.client())))
			wantUnverified(t, got, err)
			response := <-answer
			wantUnsigned(t, response, http.StatusUnauthorized)
			if s.handled.Load() != 0 || !strings.Contains(s.log.String(), test.cause) {
				t.Errorf("the handler ran %d times; want none, and %q in the log:\n%s", s.handled.Load(), test.cause, &s.log)
			}
			if response.header.Get("Content-Type") == "application/cbor" && len(response.body) > 0 {
				errorBodies[string(response.body)] = true
			}
		})
	}
	if len(errorBodies) > 1 {
		t.Errorf("the error bodies tell causes apart: %q", slices.Collect(maps.Keys(errorBodies)))
	}
}

func TestUnknownCriticalHeaderIsRefused(t *testing.T) {
	keys := newKeys(newES256)
	s := startService(t, keys.server())
	for _, test := range []struct {
		critical string
		status   int
	}{{"expires", http.StatusUnauthorized}, {"time", http.StatusCreated}} {
		d := newDraft(keys.caller)
		d.payload = `{"text":"tea"}`
		d.protected[3] = "application/json"
		d.protected["expires"] = 0
		d.protected[2] = []string{test.critical}
		response, err := http.Post(s.url+"/notes", cose.MediaType, bytes.NewReader(d.request().Body))
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != test.status {
			t.Errorf("with %q critical, the status is %d, want %d", test.critical, response.StatusCode, test.status)
		}
	}
	if s.handled.Load() != 1 {
		t.Errorf("the handler ran %d times, want 1", s.handled.Load())
	}
}

// These changes are refused before the envelope is opened, or leave none to open.
func TestDowngradesAreRefused(t *testing.T) {
	keys := newKeys(newEd25519)
	for _, test := range []struct {
		name   string
		call   caller
		change func(*transit)
		status int
	}{
		{"envelope taken off", post, unwrap, http.StatusUnauthorized},
		{"envelope header dropped", remove, setHeader(envelope.Header), http.StatusUnauthorized},
		{"outer type changed", posting("POST /optional"), setHeader("Content-Type", "application/cbor"), http.StatusBadRequest},
		{"a false Content-Encoding", post, setHeader("Content-Encoding", "gzip"), http.StatusBadRequest},
		{"an unknown Content-Encoding", post, setHeader("Content-Encoding", "br"), http.StatusUnsupportedMediaType},
		{"nothing acceptable", post, setHeader("Accept", "text/html"), http.StatusNotAcceptable},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := startService(t, keys.server())
			url, answer := s.changingRequests(t, test.change)
			got, err := test.call(t.Context(), dial(url, keys.client()))
			wantUnverified(t, got, err)
			wantUnsigned(t, <-answer, test.status)
			if s.handled.Load() != 0 {
				t.Error("the handler ran")
			}
		})
	}
}

func TestReplaysAreRefused(t *testing.T) {
	keys := newKeys(newES256)
	mirror := func(t *transit) { t.body = mirrorSignature(t.body) }
	for name, test := range map[string]struct {
		call   caller
		change func(*transit)
	}{
		"as it was":                  {post, leaveAlone},
		"with no body":               {remove, leaveAlone},
		"compressed":                 {post, compress},
		"with the other signature":   {post, mirror},
		"with an unprotected header": {post, replaceInBody("cratewire\x01\xa0", "cratewire\x01\xa1\x18\x63\x00")},
	} {
		t.Run(name, func(t *testing.T) {
			s := startService(t, keys.server())
			url := s.proxy(t, func(request *transit, forward forwarder) *transit {
				first := forward(request)
				test.change(request)
				wantUnsigned(t, forward(request), http.StatusUnauthorized)
				return first
			})
			if _, err := test.call(t.Context(), dial(url, keys.client())); err != nil {
				t.Error(err)
			}
			if s.handled.Load() != 1 || !strings.Contains(s.log.String(), "replay") {
				t.Errorf("the handler ran %d times; want once, and a replay in the log:\n%s", s.handled.Load(), &s.log)
			}
		})
	}
}

func TestChangedResponsesAreRefused(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	forge := func(status int, body string) func(*transit) {
		return func(t *transit) {
			*t = transit{status: status, header: http.Header{"Content-Type": {"application/json"}}, body: []byte(body)}
		}
	}
	for name, test := range map[string]struct {
		call   caller
		change func(*transit)
	}{
		"body":                       {post, replaceInBody("tea", "gin")},
		"body cut":                   {readFeed, func(t *transit) { t.body = t.body[:len(t.body)-70] }},
		"inner type":                 {post, replaceInBody("application/cbor", "application/json")},
		"status":                     {post, setStatus(http.StatusOK)},
		"status to an error":         {post, setStatus(http.StatusConflict)},
		"status with no body":        {remove, setStatus(http.StatusNotModified)},
		"ETag":                       {post, setHeader("ETag", `"2"`)},
		"ETag dropped":               {post, setHeader("ETag")},
		"ETag added":                 {remove, setHeader("ETag", `"2"`)},
		"Location":                   {post, setHeader("Location", "/notes/2")},
		"Location dropped":           {post, setHeader("Location")},
		"Location added":             {get, setHeader("Location", "/notes/2")},
		"Last-Modified added":        {get, setHeader("Last-Modified", "x")},
		"a header guarded by option": {get, setHeader("X-Total", "0")},
		"envelope taken off":         {post, unwrap},
		"envelope off a sequence":    {readFeed, unwrap},
		"envelope header dropped":    {remove, setHeader(envelope.Header)},
		"an unsigned success":        {post, forge(http.StatusCreated, `{"text":"tea"}`)},
		"an unsigned error":          {get, forge(http.StatusNotFound, `{"code":"NOT_FOUND","message":"no","details":null}`)},
		"an unsigned 204":            {get, forge(http.StatusNoContent, "")},
		"an unsigned 304":            {get, forge(http.StatusNotModified, "")},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := test.call(t.Context(), dial(s.changingResponses(t, test.change), keys.client(cose.WithSignedHeaders("X-Total"))))
			wantUnverified(t, got, err)
		})
	}
}

func TestResponsesFromTheWrongKeyOrTimeAreRefused(t *testing.T) {
	keys := newKeys(newEd25519)
	for want, server := range map[string]*cose.Server{
		"is not trusted": keyPair{newEd25519(), keys.caller}.server(),
		"stale":          keys.server(clockOffBy(-time.Hour), cose.WithWindow(2*time.Hour)),
		"future":         keys.server(clockOffBy(time.Hour), cose.WithWindow(2*time.Hour)),
	} {
		got, err := post(t.Context(), dial(startService(t, server).url, keys.client()))
		wantUnverified(t, got, err)
		wantError(t, err, want)
	}
}

// The second request is the same as the first in all but its nonce.
func TestMovedResponsesAreRefused(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	now := time.Now()
	for _, call := range []caller{post, get, remove, readFeed} {
		var first atomic.Pointer[transit]
		c := dial(s.proxy(t, func(request *transit, forward forwarder) *transit {
			first.CompareAndSwap(nil, forward(request))
			return first.Load()
		}), keys.client(cose.WithClock(func() time.Time { return now })))
		must(call(t.Context(), c))
		got, err := call(t.Context(), c)
		wantUnverified(t, got, err)
	}
}

// A caller that trusts its own key must not take its request for the answer.
func TestReflectedRequestIsRefused(t *testing.T) {
	key := newEd25519()
	keys := keyPair{key, key}
	url := startService(t, keys.server()).proxy(t, func(request *transit, _ forwarder) *transit {
		request.status = http.StatusCreated
		return request
	})
	got, err := post(t.Context(), dial(url, keys.client()))
	wantUnverified(t, got, err)
}

func TestUnsignedRedirectIsNotFollowed(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	url := s.proxy(t, func(request *transit, _ forwarder) *transit {
		return &transit{status: http.StatusTemporaryRedirect, header: http.Header{"Location": {s.url + request.target}}}
	})
	got, err := get(t.Context(), dial(url, keys.client()))
	wantUnverified(t, got, err)
}

func TestHarmlessChangesPass(t *testing.T) {
	keys := newKeys(newES256)
	s := startService(t, keys.server())
	for name, change := range map[string]func(*transit){
		"none":                           leaveAlone,
		"a proxy's own header":           setHeader("Via", "1.1 proxy"),
		"compression":                    compress,
		"the other signature":            func(t *transit) { t.body = mirrorSignature(t.body) },
		"the outer type in another form": setHeader("Content-Type", `Application/COSE;cose-type=cose-sign1`),
	} {
		t.Run(name, func(t *testing.T) {
			toService, _ := s.changingRequests(t, change)
			for _, url := range []string{toService, s.changingResponses(t, change)} {
				got, err := post(t.Context(), dial(url, keys.client()))
				if want := (note{"tea,en,north, south", keys.callerID()}); err != nil || got != want {
					t.Errorf("the call gave %+v and %v, want %+v", got, err, want)
				}
			}
		})
	}
}

func TestHandlerSeesOnlyTheInnerType(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	type input struct {
		Type string `header:"Content-Type"`
	}
	framework.Handle(s.api, "GET /type", func(ctx context.Context, in input) (note, error) { return s.answer(ctx, in.Type) })
	framework.Handle(s.api, "POST /type", func(ctx context.Context, in struct {
		input
		Body note
	}) (note, error) {
		return s.answer(ctx, in.Type)
	})
	url, _ := s.changingRequests(t, setHeader("Content-Type", cose.MediaType+"; from=proxy"))
	c := dial(url, keys.client())
	if got, err := client.Call[note](t.Context(), c, "GET /type", struct{}{}); err != nil || got.Text != "" {
		t.Errorf("with no body, the handler saw %q (%v), want no type", got.Text, err)
	}
	if got, err := client.Call[note](t.Context(), c, "POST /type", createInput{}); err != nil || got.Text != "application/cbor" {
		t.Errorf("the handler saw %q (%v), want application/cbor", got.Text, err)
	}
}

// A target that starts with "//" is sent in absolute form, as to a forward proxy.
func TestAbsoluteTarget(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server())
	for target, status := range map[string]int{`//host/notes/a%22`: http.StatusOK, `//host/notes/%61"`: http.StatusUnauthorized} {
		url, answer := s.changingRequests(t, setTarget(target))
		_, err := client.Call[note](t.Context(), dial(url, keys.client()), "GET /notes/{id}", byID{`a"`})
		if got := (<-answer).status; got != status {
			t.Errorf("%s: the status is %d (%v), want %d", target, got, err, status)
		}
	}
}

func TestGatewayThatStripsAPrefix(t *testing.T) {
	keys := newKeys(newEd25519)
	s := startService(t, keys.server(cose.WithPathPrefix("/api/")))
	url, _ := s.changingRequests(t, func(t *transit) { t.target = strings.TrimPrefix(t.target, "/api") })
	if got, err := get(t.Context(), dial(url+"/api", keys.client())); err != nil || got.Text != "a/b" {
		t.Errorf("the call gave %+v and %v", got, err)
	}
}
