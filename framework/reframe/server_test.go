package reframe_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/reframe"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestEachFormHasItsDefaultTypeAndHonoursAccept(t *testing.T) {
	// What the API prefers for its own routes does not reach Reframe's.
	at := serveOn(servertest.New(t, framework.WithResponseTypes(codecs.MediaTypeJSON), framework.WithDefaultResponseType(codecs.MediaTypeJSON))).Address()
	each(t, allForms, func(t *testing.T, f form) {
		for accept, want := range map[string]string{
			"": f.mediaType, "*/*": f.mediaType, "text/html,*/*;q=0.8": f.mediaType,
			cborType: cborType, jsonType: jsonType, cborType + ";q=0.5, " + jsonType: jsonType,
			`APPLICATION/vnd.ipfs.rpc+dag-cbor;version="2"`: cborType,
		} {
			const text = "a+b&c=%2F/é"
			f.call("Echo", text).send(t, at, "Accept", accept).is(200, want, encoded(want, "EchoResponse", phrase{text})).has("Vary", "Accept")
			f.call("Split", "a b").send(t, at, "Accept", accept).
				is(200, want, encoded(want, "SplitResponse", phrase{"a"})+encoded(want, "SplitResponse", phrase{"b"}))
		}
	})
}

func TestMessagesOnTheWire(t *testing.T) {
	at := serve(t).Address()
	request{"POST", "/reframe/Split", jsonType, `{"SplitRequest": {"Text": "a b", "Unknown": 1}}`}.send(t, at).
		is(200, "application/vnd.ipfs.rpc+dag-json; version=2", `{"SplitResponse":{"Text":"a"}}`+"\n"+`{"SplitResponse":{"Text":"b"}}`+"\n")
	request{"POST", "/reframe/Split", cborType, "\xa1\x6cSplitRequest\xa1\x64Text\x63a b"}.send(t, at).
		is(200, "application/vnd.ipfs.rpc+dag-cbor; version=2", "\xa1\x6dSplitResponse\xa1\x64Text\x61a\xa1\x6dSplitResponse\xa1\x64Text\x61b")
	request{method: "GET", target: "/reframe/Identify?q=%7B%22IdentifyRequest%22%3A%7B%7D%7D"}.send(t, at).
		is(200, jsonType, `{"IdentifyResponse":{"Methods":["Echo","Split","Store"]}}`+"\n")
}

func TestVersionTwoIsRequired(t *testing.T) {
	e := serve(t)
	for _, mediaType := range []string{cborType, jsonType} {
		bare := strings.TrimSuffix(mediaType, "; version=2")
		for _, wrong := range []string{bare, bare + "; version=1", bare + "; version=3", "application/json"} {
			for _, f := range allForms {
				f.call("Echo", "a").send(t, e.Address(), "Accept", wrong).refuses(406, mediaType).has("Content-Type", jsonType)
			}
			postForm("", mediaType).call("Echo", "a").send(t, e.Address(), "Content-Type", wrong).refuses(415, mediaType)
		}
	}
	if e.calls.Load() != 0 {
		t.Error("a refused request reached the handler")
	}
}

func TestPOSTNeedsAContentType(t *testing.T) {
	untyped := postJSON.call("Echo", "a")
	untyped.contentType = ""
	untyped.send(t, serve(t).Address()).refuses(415, "has no Content-Type").has("Content-Type", jsonType, "Accept", cborType+", "+jsonType)
}

func TestOnlyPOSTCallsAMethodThatIsNotCachable(t *testing.T) {
	at := serve(t).Address()
	postJSON.call("Store", "a").send(t, at).is(200, jsonType, `{"StoreResponse":{}}`+"\n")
	byQuery.call("Store", "a").send(t, at).refuses(405, "POST").has("Content-Type", jsonType)
	byPath.call("Store", "a").send(t, at).refuses(404, "no route")
	postJSON.call("Unknown", "a").send(t, at).refuses(404, "no route")
}

func TestTransportErrorsAreNot200(t *testing.T) {
	e := serve(t, reframe.WithRouteOptions(framework.WithLimits(framework.Limits{BodyBytes: 200, Depth: 4})))
	each(t, allForms, func(t *testing.T, f form) {
		type object = map[string]any
		both, _ := codecOf[f.mediaType].Append(nil, object{"EchoRequest": phrase{}, "Other": 1})
		good := encoded(f.mediaType, "EchoRequest", phrase{"a"})
		for _, c := range []struct {
			message string
			status  int
			part    string
		}{
			{good[:9], 400, ""},
			{good + good, 400, ""},
			{string(both), 400, "must have the one key"},
			{encoded(f.mediaType, "SplitRequest", 1), 400, "must have the key"},
			{encodedError(f.mediaType, "A", "b"), 400, "must have the key"},
			{encoded(f.mediaType, "EchoRequest", object{}), 400, "field 'EchoRequest.Text' is required"},
			{encoded(f.mediaType, "EchoRequest", object{"Text": 1}), 400, "field 'EchoRequest.Text' must be text"},
			{encoded(f.mediaType, "EchoRequest", object{"Text": "", "A": [][][]int{{{1}}}}), 400, "limit of 4 levels"},
			{encoded(f.mediaType, "EchoRequest", phrase{"invalid"}), 422, "field 'Text' must be valid"},
			{encoded(f.mediaType, "EchoRequest", phrase{strings.Repeat("a", 200)}), map[string]int{"GET": 414, "POST": 413}[f.wrap("", "").method], "limit of 200 bytes"},
		} {
			f.wrap("Echo", c.message).send(t, e.Address()).refuses(c.status, c.part).has("Content-Type", f.mediaType, "Cache-Control", "")
		}
	})
	for target, part := range map[string]string{
		"/reframe/Echo":       "query parameter 'q' is required",
		"/reframe/Echo?q=%7B": "the request in the query parameter 'q' ",
		"/reframe/Echo/oA":    "must be multibase base64url",
		"/reframe/Echo/uo+":   "must be multibase base64url",
		"/reframe/Echo/uoA==": "the request in the path must have the one key",
	} {
		request{method: "GET", target: target}.send(t, e.Address()).refuses(400, part)
	}
	if e.calls.Load() != 0 {
		t.Error("a refused request reached the handler")
	}
}

func TestTheAuthenticatorGuardsEveryForm(t *testing.T) {
	at := serveOn(servertest.New(t, framework.WithAuthenticator(func(context.Context, *http.Request) (string, bool, error) {
		return "", false, apierror.Unauthorized("sign in")
	}))).Address()
	each(t, allForms, func(t *testing.T, f form) {
		f.call("Echo", "a").send(t, at).is(401, f.mediaType, encodedError(f.mediaType, apierror.CodeUnauthorized, "sign in"))
	})
}

func TestApplicationErrorsAre200AndHideTheirCause(t *testing.T) {
	e := serve(t)
	each(t, allForms, func(t *testing.T, f form) {
		for call, want := range map[request]string{
			f.call("Echo", "missing"): encodedError(f.mediaType, apierror.CodeNotFound, "no such word"),
			f.call("Echo", "broken"):  encodedError(f.mediaType, apierror.CodeInternal, "internal error"),
			f.call("Echo", "mapped"):  encodedError(f.mediaType, apierror.CodeConflict, "it was mapped"),
			f.call("Split", ""):       encodedError(f.mediaType, apierror.CodeBadRequest, "there is nothing to split"),
		} {
			call.send(t, e.Address(), "If-None-Match", "*").is(200, f.mediaType, want).has("Cache-Control", "no-store", "ETag", "", "Last-Modified", "")
		}
		f.call("Echo", "panic").send(t, e.Address()).is(500, f.mediaType, encodedError(f.mediaType, apierror.CodeInternal, "internal error"))
	})
	for _, cause := range []string{"a secret cause", "a secret error", "a secret panic"} {
		if !strings.Contains(e.Log.String(), cause) {
			t.Errorf("the log lacks %q", cause)
		}
	}
}

func TestAFailedStreamEndsWithAnErrorMessage(t *testing.T) {
	at := serve(t).Address()
	each(t, []form{postCBOR, postJSON}, func(t *testing.T, f form) {
		for _, word := range []string{"broken", "panic"} {
			f.call("Split", "a "+word+" b").send(t, at).
				is(200, f.mediaType, encoded(f.mediaType, "SplitResponse", phrase{"a"})+encodedError(f.mediaType, apierror.CodeInternal, "internal error"))
		}
	})
}

func TestRoutesStandInTheRegistry(t *testing.T) {
	var got []string
	for _, route := range serve(t).API.Registry().All() {
		offers := route.Capabilities
		if !slices.Equal(offers.ResponseTypes, []string{cborType, jsonType}) {
			t.Errorf("%s offers %q", route.Name, offers.ResponseTypes)
		}
		if !strings.Contains(route.Name, "Identify") && !strings.Contains(route.Name, "Echo") {
			got = append(got, fmt.Sprintln(route.Name, route.Method, route.Path, len(offers.RequestTypes), offers.SupportsSequenceResponse))
		}
	}
	if want := []string{
		"reframe.Split.query GET /reframe/Split 0 true\n",
		"reframe.Split.post POST /reframe/Split 2 true\n",
		"reframe.Split.path GET /reframe/Split/{request} 0 true\n",
		"reframe.Store.post POST /reframe/Store 2 false\n",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

type uncheckedPhrase struct{ Text string }

func (uncheckedPhrase) Validate() bool { return false }

func TestAMethodThatCannotWorkPanics(t *testing.T) {
	same := func(_ context.Context, p phrase) (phrase, error) { return p, nil }
	for part, register := range map[string]func(*reframe.Server){
		"cannot name a method": func(s *reframe.Server) { reframe.Handle(s, reframe.Method[phrase, phrase]{Name: "a/b"}, same) },
		"POST /reframe/Echo":   func(s *reframe.Server) { reframe.Handle(s, echoing, same) },
		"is nil":               func(s *reframe.Server) { reframe.HandleSeq(s, reframe.Method[phrase, phrase]{Name: "New"}, nil) },
		"make both positive":   func(*reframe.Server) { reframe.WithPostLimit(reframe.PostLimit{Requests: 1}) },
		"would never run": func(s *reframe.Server) {
			reframe.Handle(s, reframe.Method[uncheckedPhrase, phrase]{Name: "New"}, func(context.Context, uncheckedPhrase) (phrase, error) { return phrase{}, nil })
		},
		"has no form on the wire": func(s *reframe.Server) {
			reframe.Handle(s, reframe.Method[phrase, func()]{Name: "New"}, func(context.Context, phrase) (func(), error) { return nil, nil })
		},
	} {
		t.Run(part, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, part) {
					t.Errorf("the panic is %q", got)
				}
			}()
			register(serve(t).server)
		})
	}
}
