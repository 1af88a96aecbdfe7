package reframe_test

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/reframe"
)

func TestOneResponseHasAnETagForEachFormat(t *testing.T) {
	at := serve(t).Address()
	each(t, getForms, func(t *testing.T, f form) {
		call := f.call("Echo", "a")
		for mediaType, other := range map[string]string{cborType: jsonType, jsonType: cborType} {
			tag := call.send(t, at, "Accept", mediaType).header.Get("ETag")
			if !strings.HasPrefix(tag, `"`) {
				t.Fatalf("the ETag is %q", tag)
			}
			call.send(t, at, "Accept", mediaType, "If-None-Match", `"other", W/`+tag).
				is(304, "", "").has("ETag", tag, "Vary", "Accept", "Cache-Control", "public, max-age=600")
			call.send(t, at, "Accept", other, "If-None-Match", tag).is(200, other, encoded(other, "EchoResponse", phrase{"a"}))
			f.call("Echo", "b").send(t, at, "Accept", mediaType, "If-None-Match", tag).is(200, mediaType, encoded(mediaType, "EchoResponse", phrase{"b"}))
		}
	})
}

func TestAStreamHasLastModifiedAndNoETag(t *testing.T) {
	each(t, getForms, func(t *testing.T, f form) {
		e, call, stamp := serve(t), f.call("Split", "a"), modified.Format(http.TimeFormat)
		call.send(t, e.Address(), "If-Modified-Since", stamp).is(304, "", "").has("Cache-Control", "max-age=60")
		if e.calls.Load() != 0 {
			t.Error("the iterator ran for a 304")
		}
		call.send(t, e.Address(), "If-Modified-Since", modified.Add(-time.Second).Format(http.TimeFormat)).
			is(200, f.mediaType, encoded(f.mediaType, "SplitResponse", phrase{"a"})).has("Last-Modified", stamp, "ETag", "")

		// Where the handler gives no time, the result is always new.
		before := time.Now().Truncate(time.Second)
		undated := f.call("Split", "undated").send(t, e.Address(), "If-Modified-Since", before.Add(time.Hour).UTC().Format(http.TimeFormat))
		if sent, err := http.ParseTime(undated.header.Get("Last-Modified")); undated.status != 200 || err != nil || sent.Before(before) {
			t.Errorf("got %d with Last-Modified %v, %v", undated.status, sent, err)
		}
	})
}

func TestLastModifiedIsNeverInTheFuture(t *testing.T) {
	e := serve(t)
	reframe.Handle(e.server, reframe.Method[phrase, phrase]{Name: "Early", Cachable: true}, func(ctx context.Context, p phrase) (phrase, error) {
		reframe.SetLastModified(ctx, time.Now().Add(time.Hour))
		return p, nil
	})
	if sent, err := http.ParseTime(byPath.call("Early", "").send(t, e.Address()).header.Get("Last-Modified")); err != nil || sent.After(time.Now()) {
		t.Errorf("Last-Modified is %v, %v", sent, err)
	}
}

func TestCacheControlIsPerMethodAndForGETAlone(t *testing.T) {
	at := serve(t, reframe.WithCacheControl("max-age=5")).Address()
	for method, want := range map[string]string{"Identify": "max-age=5", "Echo": "public, max-age=600", "Split": "max-age=60"} {
		byPath.call(method, "a").send(t, at).has("Cache-Control", want)
		postCBOR.call(method, "a").send(t, at, "If-None-Match", "*").refuses(200, "Response").has("Cache-Control", "", "ETag", "")
	}
}

func TestAStreamThatIsNotToBeStoredAsksNotToBeBuffered(t *testing.T) {
	e := serve(t)
	reframe.HandleSeq(e.server, reframe.Method[phrase, phrase]{Name: "Live", Cachable: true}, e.split, reframe.WithCacheControl("no-store"))
	byPath.call("Split", "a").send(t, e.Address()).has("X-Accel-Buffering", "")
	postCBOR.call("Split", "a").send(t, e.Address()).has("X-Accel-Buffering", "no")
	// Nor is it cut off when it fails, which send would report.
	byPath.call("Live", "flood missing").send(t, e.Address()).refuses(200, "no such word").has("X-Accel-Buffering", "no")
}

func TestPOSTIsLimitedAndGETIsNot(t *testing.T) {
	e := serve(t, reframe.WithPostLimit(reframe.PostLimit{Requests: 2, Per: 2 * time.Hour}))
	postJSON.call("Echo", "a").send(t, e.Address()).refuses(200, "EchoResponse")
	postJSON.call("Store", "a").send(t, e.Address()).refuses(200, "StoreResponse")
	// Anyone can write that header, so it does not name a client.
	refusal := postCBOR.call("Echo", "a").send(t, e.Address(), "X-Forwarded-For", "192.0.2.1").refuses(429, "use GET for cachable methods")
	if seconds, _ := strconv.Atoi(refusal.header.Get("Retry-After")); seconds < 3500 || seconds > 3600 || e.calls.Load() != 1 {
		t.Errorf("Retry-After is %d, after %d calls", seconds, e.calls.Load())
	}
	each(t, getForms, func(t *testing.T, f form) { f.call("Echo", "a").send(t, e.Address()).refuses(200, "EchoResponse") })
}

func TestEachClientHasItsOwnLimit(t *testing.T) {
	byName := func(request *http.Request) string { return request.Header.Get("X-Name") }
	at := serve(t, reframe.WithPostLimit(reframe.PostLimit{Requests: 1, Per: time.Hour, Client: byName})).Address()
	for _, status := range []int{200, 429} {
		for _, name := range []string{"a", "b"} {
			postJSON.call("Echo", "a").send(t, at, "X-Name", name).refuses(status, "")
		}
	}
}

func TestA304ByDateHasItsETag(t *testing.T) {
	e := serve(t)
	reframe.Handle(e.server, reframe.Method[phrase, phrase]{Name: "Dated", Cachable: true}, func(ctx context.Context, p phrase) (phrase, error) {
		reframe.SetLastModified(ctx, modified)
		return p, nil
	})
	each(t, getForms, func(t *testing.T, f form) {
		call := f.call("Dated", "a")
		tag := call.send(t, e.Address()).header.Get("ETag")
		call.send(t, e.Address(), "If-Modified-Since", modified.Format(http.TimeFormat)).is(304, "", "").has("ETag", tag)
		call.send(t, e.Address(), "If-None-Match", "*").is(304, "", "").has("ETag", tag)
	})
}
