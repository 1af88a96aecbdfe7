package reframe_test

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/reframe"
	"github.com/cratewire/cratewire/internal/servertest"
)

func collect(responses iter.Seq2[phrase, error]) (words []string, err error) {
	for response, err := range responses {
		if err != nil {
			return words, err
		}
		words = append(words, response.Text)
	}
	return words, nil
}

// recorder is a transport that keeps the requests it carries.
type recorder struct{ sent []*http.Request }

func (r *recorder) RoundTrip(request *http.Request) (*http.Response, error) {
	r.sent = append(r.sent, request)
	return http.DefaultTransport.RoundTrip(request)
}

func (r *recorder) methods() (methods string) {
	for _, request := range r.sent {
		methods += " " + request.Method
	}
	return strings.TrimSpace(methods)
}

func recordingClient(t *testing.T, address string, options ...client.Option) (*reframe.Client, *recorder) {
	r := &recorder{}
	return clientOf(t, address, append(options, client.WithHTTPClient(&http.Client{Transport: r}))...), r
}

func TestTheClientChoosesTheForm(t *testing.T) {
	address := serve(t).Address()
	for _, c := range []struct {
		cachable bool
		length   int
		want     string
	}{
		{true, 2900, "GET"}, {true, 3100, "POST"}, {false, 1, "POST"},
	} {
		caller, record := recordingClient(t, address)
		method, sent := echoing, phrase{strings.Repeat("a", c.length)}
		method.Cachable = c.cachable
		if got, err := reframe.Call(t.Context(), caller, method, sent); err != nil || got != sent || record.methods() != c.want {
			t.Errorf("%+v: sent %s, got %.20q, %v", c, record.methods(), got.Text, err)
		}
	}
}

func TestTheClientFallsBackWhenTheServerFindsTheURLTooLong(t *testing.T) {
	e := serve(t, reframe.WithRouteOptions(framework.When(isGET, framework.WithLimits(framework.Limits{BodyBytes: 10}))))
	c, record := recordingClient(t, e.Address())
	if got, err := reframe.Call(t.Context(), c, echoing, phrase{"a"}); err != nil || got.Text != "a" || record.methods() != "GET POST" {
		t.Errorf("sent %s, got %v, %v", record.methods(), got, err)
	}
}

func isGET(route capabilities.RouteTransportDescriptor) bool { return route.Method == http.MethodGet }

func TestTheClientNamesBothTypesWithTheirVersion(t *testing.T) {
	at := serve(t).Address()
	check := func(sent *http.Request, want request, accept string) {
		t.Helper()
		var body []byte
		if sent.GetBody != nil {
			source, _ := sent.GetBody()
			body, _ = io.ReadAll(source)
		}
		got := request{sent.Method, sent.URL.Path, sent.Header.Get("Content-Type"), string(body)}
		if got != want || sent.Header.Get("Accept") != accept {
			t.Errorf("got %q accepting %q, want %q", got, sent.Header.Get("Accept"), want)
		}
	}
	c, record := recordingClient(t, at)
	_, getErr := reframe.Call(t.Context(), c, echoing, phrase{"a"})
	_, cborErr := reframe.Call(t.Context(), c, storing, phrase{"a"})
	_, jsonErr := reframe.Call(t.Context(), c, storing, phrase{"a"}, client.WithRequestType(jsonType), client.WithAccept(jsonType))
	if err := errors.Join(getErr, cborErr, jsonErr); err != nil {
		t.Fatal(err)
	}
	get := byPath.call("Echo", "a")
	get.contentType = cborType
	check(record.sent[0], get, cborType+", "+jsonType)
	check(record.sent[1], postCBOR.call("Store", "a"), cborType+", "+jsonType)
	check(record.sent[2], postJSON.call("Store", "a"), jsonType)
}

// Over HTTP/1.1 these responses are chunked.
func TestResponsesAreYieldedAsTheyArrive(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, service *servertest.Service) {
		e := serveOn(service)
		for _, mediaType := range []string{cborType, jsonType} {
			for _, method := range []reframe.Method[phrase, phrase]{splitting, {Name: "Split"}} {
				var got []string
				for response, err := range reframe.Stream(t.Context(), e.client(t, client.WithAccept(mediaType)), method, phrase{"a wait b wait missing"}) {
					got = append(got, fmt.Sprint(response.Text, " ", err))
					if err == nil {
						e.resume <- struct{}{}
					}
				}
				if want := []string{"a <nil>", "b <nil>", " Split: NOT_FOUND: no such word"}; !slices.Equal(got, want) {
					t.Errorf("%s, %+v: got %q", mediaType, method, got)
				}
			}
		}
	})
}

func TestTheClientTellsKindsOfErrorApart(t *testing.T) {
	c := serve(t).client(t)
	_, err := reframe.Call(t.Context(), c, echoing, phrase{"missing"})
	if failure, ok := errors.AsType[*reframe.Error](err); !ok || *failure != (reframe.Error{Code: apierror.CodeNotFound, Message: "no such word"}) {
		t.Errorf("an application error is %#v", err)
	}
	_, err = reframe.Call(t.Context(), c, echoing, phrase{"invalid"})
	if refusal, ok := errors.AsType[*apierror.Error](err); !ok || refusal.Status != 422 || refusal.Message != "field 'Text' must be valid" {
		t.Errorf("a refusal is %v", err)
	}
	_, err = reframe.Call(t.Context(), c, reframe.Method[phrase, phrase]{Name: "Unknown"}, phrase{})
	if foreign, ok := errors.AsType[*client.ResponseError](err); !ok || foreign.Status != 404 {
		t.Errorf("an unknown method gives %v", err)
	}
	for text, part := range map[string]string{"a b": "several responses", " ": "no response"} {
		if _, err := reframe.Call(t.Context(), c, splitting, phrase{text}); err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("Call of %q gives %v", text, err)
		}
	}
}

func TestTheClientReadsOtherServers(t *testing.T) {
	const first = `{"SplitResponse":{"Text":"a","Unknown":1}}`
	firstCBOR := encoded(cborType, "SplitResponse", phrase{"a"})
	for _, c := range []struct {
		contentType, body, want string
	}{
		{jsonType, first + "\n" + first, "[a a] <nil>"},
		{jsonType, first + "\r\n\n", "[a] <nil>"},
		{jsonType, first + "\n" + `{"Error":{"Code":"from Go"}}`, "[a] Split: from Go"},
		{jsonType, `{"Error":{"Method":"by the book"}}`, "[] Split: by the book"},
		{jsonType, first + "\n" + first[:20], "decoding item 1"},
		{cborType, firstCBOR + firstCBOR[:5], "reading item 1"},
		{jsonType, `{"SplitResponse":{}}`, "is required"},
		{jsonType, `{"OtherResponse":{}}`, `must have the key "SplitResponse"`},
		{"application/vnd.ipfs.rpc+dag-json; version=1", first, "unexpected response 200"},
		{"application/vnd.ipfs.rpc+dag-json", first, "unexpected response 200"},
		{"", first, "unexpected response 200"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.contentType)
			_, _ = io.WriteString(w, c.body)
		}))
		if got := fmt.Sprint(collect(reframe.Stream(t.Context(), clientOf(t, server.URL), splitting, phrase{}))); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.body, got, c.want)
		}
		server.Close()
	}
}

func TestTheEndpointEndsWithReframe(t *testing.T) {
	for endpoint, isGood := range map[string]bool{
		"https://example.net/reframe": true, "https://example.net/v2/reframe/": true,
		"https://example.net": false, "http://reframe": false, "https://example.net/myreframe": false, "example.net/reframe": false,
	} {
		if _, err := reframe.NewClient(endpoint); (err == nil) != isGood {
			t.Errorf("%s: %v", endpoint, err)
		}
	}
}
