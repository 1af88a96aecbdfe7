package reframe_test

import (
	"context"
	"encoding/base64"
	"errors"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/reframe"
)

const (
	cborType = reframe.MediaTypeCBOR
	jsonType = reframe.MediaTypeJSON

	// storeEvery200 makes nginx cache a response unless the response forbids it.
	storeEvery200 = "proxy_cache_valid 200 10m;"
)

type phrase struct{ Text string }

var (
	echoMethod  = reframe.Method[phrase, phrase]{Name: "Echo", Cachable: true}
	splitMethod = reframe.Method[phrase, phrase]{Name: "Split", Cachable: true}

	// errorsByWord has the words that make a handler fail.
	errorsByWord = map[string]error{"missing": apierror.NotFound("no such word"), "broken": errors.New("broken")}
)

// servePhrases serves Echo, and Split, which streams the words of its text. It
// counts the calls that reach them.
func servePhrases(t *testing.T) (address string, calls *atomic.Int64) {
	s := harness.Serve(t)
	calls = new(atomic.Int64)
	server := reframe.NewServer(s.API)
	reframe.Handle(server, echoMethod, func(_ context.Context, request phrase) (phrase, error) {
		calls.Add(1)
		return request, errorsByWord[request.Text]
	}, reframe.WithCacheControl("public, max-age=600"))
	reframe.HandleSeq(server, splitMethod, func(_ context.Context, request phrase) (iter.Seq2[phrase, error], error) {
		calls.Add(1)
		return words(request.Text), nil
	}, reframe.WithCacheControl("max-age=60"))
	return s.URL, calls
}

func words(text string) iter.Seq2[phrase, error] {
	return func(yield func(phrase, error) bool) {
		for word := range strings.FieldsSeq(text) {
			if word == "flood" { // More than a server holds back.
				word = strings.Repeat("a", 1<<20)
			}
			if !yield(phrase{word}, errorsByWord[word]) {
				return
			}
		}
	}
}

// startCache returns the URL of an nginx that says in X-Cache whether it had the response.
func startCache(t *testing.T, upstream, moreDirectives string) string {
	return harness.Nginx(t, "proxy_cache_path cache keys_zone=reframe:1m;", "proxy_pass "+upstream+`;
		proxy_http_version 1.1; proxy_cache reframe; add_header X-Cache $upstream_cache_status;`+moreDirectives)
}

func newClient(t *testing.T, address string, options ...client.Option) *reframe.Client {
	t.Helper()
	c, err := reframe.NewClient(address+"/reframe", options...)
	harness.NoError(t, err)
	return c
}

// message encodes the phrase "a" under a key such as "EchoRequest".
func message(t *testing.T, codec codecs.Codec, key string) []byte {
	t.Helper()
	data, err := codec.Append(nil, map[string]phrase{key: {"a"}})
	harness.NoError(t, err)
	return data
}

func TestNginxCachesEachFormatApart(t *testing.T) {
	address, calls := servePhrases(t)
	proxy := harness.Endpoint{URL: startCache(t, address, storeEvery200)}
	for _, method := range []string{"Echo", "Split"} {
		bodies := map[string]string{
			cborType: string(message(t, dag.CBOR(), method+"Response")),
			jsonType: string(message(t, dag.JSON(), method+"Response")) + "\n",
		}
		forms := map[string]string{
			cborType: "/u" + base64.RawURLEncoding.EncodeToString(message(t, dag.CBOR(), method+"Request")),
			jsonType: "?q=" + url.QueryEscape(string(message(t, dag.JSON(), method+"Request"))),
		}
		for requestType, form := range forms {
			calls.Store(0)
			for _, cache := range []string{"MISS", "HIT", "HIT"} {
				for accept, want := range map[string]string{cborType: cborType, jsonType: jsonType, "*/*": requestType} {
					got := proxy.Send(t, "GET /reframe/"+method+form, "", "Accept: "+accept).Expect(t, 200)
					if got.Body != bodies[want] || got.Header.Get("Content-Type") != want || got.Header.Get("X-Cache") != cache {
						t.Errorf("%s%s: want a %s of %s, got %q with %v", method, form, cache, want, got.Body, got.Header)
					}
				}
			}
			if calls.Load() != 3 {
				t.Errorf("%s ran %d times for three Accept headers", method, calls.Load())
			}
		}
	}
}

func TestNginxStoresNoError(t *testing.T) {
	address, calls := servePhrases(t)
	c := newClient(t, startCache(t, address, storeEvery200))
	for text, method := range map[string]reframe.Method[phrase, phrase]{
		"missing":       echoMethod,
		"broken":        splitMethod,
		"flood missing": splitMethod, // long enough to have begun when it fails
	} {
		calls.Store(0)
		for range 2 {
			var last error
			for _, err := range reframe.Stream(t.Context(), c, method, phrase{text}) {
				last = err
			}
			if last == nil {
				t.Errorf("%q did not fail", text)
			}
		}
		if calls.Load() != 2 {
			t.Errorf("%q: the handler ran %d times for two calls", text, calls.Load())
		}
	}
}

// methodLog is a transport that notes the method of each request.
type methodLog []string

func (l *methodLog) RoundTrip(request *http.Request) (*http.Response, error) {
	*l = append(*l, request.Method)
	return http.DefaultTransport.RoundTrip(request)
}

func TestTheClientFallsBackWhenNginxFindsTheURLTooLong(t *testing.T) {
	address, _ := servePhrases(t)
	proxy := harness.Nginx(t, "client_header_buffer_size 1k; large_client_header_buffers 4 1k;", "proxy_pass "+address+";")
	var methods methodLog
	c := newClient(t, proxy, client.WithHTTPClient(&http.Client{Transport: &methods}))

	sent := phrase{strings.Repeat("a", 2000)}
	got, err := reframe.Call(t.Context(), c, echoMethod, sent)
	if err != nil || got != sent || !slices.Equal(methods, methodLog{"GET", "POST"}) {
		t.Errorf("sent %s, got %.20q, %v", methods, got.Text, err)
	}
}
