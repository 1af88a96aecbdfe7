package framework_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestSequencesInEveryType(t *testing.T) {
	s := servertest.New(t)
	produce(s, "/0", counting(0, nil))
	produce(s, "/2", counting(2, nil))
	constant(s.API, "GET /slice", []item{{0}, {1}}, nil, framework.WithResponseTypes(typeCBOR, typeJSON, typeCBORSeq, typeNDJSON))
	for accept, want := range map[string][2]string{
		typeCBOR:    {"\x80", unhex("82 a1616e00 a1616e01")},
		typeJSON:    {"[]", `[{"n":0},{"n":1}]`},
		typeCBORSeq: {"", unhex("a1616e00 a1616e01")},
		typeNDJSON:  {"", "{\"n\":0}\n{\"n\":1}\n"},
	} {
		send(t, s, "GET /0", "", "Accept", accept).is(200, want[0]).has("Content-Type", accept)
		send(t, s, "GET /2", "", "Accept", accept).is(200, want[1]).has("Content-Type", accept).has("Vary", "Accept")
		send(t, s, "GET /slice", "", "Accept", accept).is(200, want[1])
	}
}

func TestFailuresOfASequence(t *testing.T) {
	s := servertest.New(t)
	framework.HandleSeq(s.API, "GET /refused", func(context.Context, none) (iter.Seq2[item, error], error) {
		return nil, apierror.Forbidden("no")
	})
	produce(s, "/internal", counting(1, errors.New("swordfish")))
	produce(s, "/first", counting(0, apierror.NotFound("gone")))
	produce(s, "/panic", func(_ context.Context, yield func(item, error) bool) { yield(item{}, nil); panic("out of cheese") })
	produce(s, "/nan", func(_ context.Context, yield func(float64, error) bool) { _ = yield(1, nil) && yield(math.NaN(), nil) })

	send(t, s, "GET /refused", "", "Accept", typeCBORSeq).fails(403, "no").has("Content-Type", typeCBORSeq)
	send(t, s, "GET /refused", "", "Accept", typeNDJSON).is(403, `{"code":"FORBIDDEN","message":"no","details":null}`+"\n")
	const lastLine = `{"$error":{"code":"internal","message":"internal error"}}` + "\n"
	for _, path := range []string{"/internal", "/panic"} {
		send(t, s, "GET "+path, "", "Accept", typeNDJSON).is(200, "{\"n\":0}\n"+lastLine)
		send(t, s, "GET "+path, "", "Accept", typeCBORSeq).
			is(200, unhex("a1616e00 d9bf04 a264636f646568696e7465726e616c676d6573736167656e696e7465726e616c206572726f72"))
		get(t, s, path).is(500, internalError)
	}
	send(t, s, "GET /nan", "", "Accept", typeNDJSON).is(200, "1\n"+lastLine)
	send(t, s, "GET /first", "", "Accept", typeNDJSON).is(200, `{"$error":{"code":"not_found","message":"gone"}}`+"\n")
	get(t, s, "/first").fails(404, "gone")
	if log := s.Log.String(); strings.Count(log, "swordfish") != 3 || strings.Count(log, "out of cheese") != 3 {
		t.Errorf("each failure should be logged once:\n%s", log)
	}
}

func TestALargeArrayStreamsAndItsFailureAborts(t *testing.T) {
	const count = 200_000
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		s.Echo.Use(servertest.Recover(), servertest.Gzip(0))
		produce(s, "/whole", counting(count, nil))
		produce(s, "/failing", counting(count, errors.New("swordfish")))

		var items []item
		whole := send(t, s, "GET /whole", "")
		decoder, _ := cbor.DecOptions{MaxArrayElements: count}.DecMode()
		if err := decoder.Unmarshal([]byte(whole.body), &items); err != nil || len(items) != count || whole.body[0] != 0x9f {
			t.Errorf("got %d items in a body that starts %x: %v", len(items), whole.body[0], err)
		}
		for _, coding := range []string{"gzip", "identity"} {
			if _, err := io.Copy(io.Discard, s.Open(t, "GET", "/failing", nil, "Accept", typeJSON, "Accept-Encoding", coding).Body); err == nil {
				t.Errorf("%s: an array that failed ended cleanly", coding)
			}
		}
	})
}

// relay adds /feed, which yields what it is sent, and tells when its iterator ends.
func relay(s *service, options ...framework.Option) (feed chan item, ended chan none) {
	feed, ended = make(chan item), make(chan none, 1)
	produce(s, "/feed", func(ctx context.Context, yield func(item, error) bool) {
		defer func() { ended <- none{} }()
		for {
			select {
			case <-ctx.Done():
				return
			case next, open := <-feed:
				if !open || !yield(next, nil) {
					return
				}
			}
		}
	}, options...)
	return feed, ended
}

func expectLine(t *testing.T, lines *bufio.Reader, want string) {
	t.Helper()
	if line, err := lines.ReadString('\n'); line != want+"\n" {
		t.Fatalf("got %q, %v; want %q", line, err, want)
	}
}

func TestASlowProducerIsNotHeldBackOrTimedOut(t *testing.T) {
	const timeout = 400 * time.Millisecond
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		t.Parallel()
		s.Echo.Use(servertest.Gzip(0))
		s.Config.WriteTimeout, s.Config.ReadTimeout = timeout, timeout
		feed, _ := relay(s, framework.WithLimits(framework.Limits{Stall: timeout}))
		response := s.Open(t, "GET", "/feed", nil, "Accept", typeNDJSON) // Returns while the producer waits.
		if !response.Uncompressed || response.Header.Get("X-Accel-Buffering") != "no" {
			t.Errorf("compressed: %v, header: %v", response.Uncompressed, response.Header)
		}
		lines := bufio.NewReader(response.Body)
		for range 2 {
			feed <- item{7}
			expectLine(t, lines, `{"n":7}`)
			time.Sleep(timeout * 3 / 2)
		}
		close(feed)
		if rest, err := io.ReadAll(lines); len(rest) > 0 || err != nil {
			t.Errorf("the stream ended with %q, %v", rest, err)
		}
	})
}

// BenchmarkItemDelay gives the time from a slow producer's yield to the client.
func BenchmarkItemDelay(b *testing.B) {
	s := servertest.New(b)
	s.Echo.Use(servertest.Gzip(0))
	feed, _ := relay(s)
	lines := bufio.NewReader(s.Open(b, "GET", "/feed", nil, "Accept", typeNDJSON).Body)
	var longest time.Duration
	for b.Loop() {
		start := time.Now()
		feed <- item{}
		if _, err := lines.ReadString('\n'); err != nil {
			b.Fatal(err)
		}
		longest = max(longest, time.Since(start))
	}
	b.ReportMetric(float64(longest.Microseconds())/1000, "longest-ms")
}

type countingWriter struct {
	http.ResponseWriter
	writes *atomic.Int32
}

func (w countingWriter) Write(data []byte) (int, error) {
	w.writes.Add(1)
	return w.ResponseWriter.Write(data)
}

func (w countingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func TestAFastProducersItemsShareWrites(t *testing.T) {
	const count = 50_000
	s := servertest.New(t)
	var writes atomic.Int32
	produce(s, "/feed", counting(count, nil), servertest.With(servertest.Around(func(c servertest.Context, next func() error) error {
		servertest.WrapWriter(c, func(w http.ResponseWriter) http.ResponseWriter { return countingWriter{w, &writes} })
		return next()
	})))
	if lines := strings.Count(send(t, s, "GET /feed", "", "Accept", typeNDJSON).body, "\n"); lines != count || writes.Load() > count/20 {
		t.Errorf("%d items took %d writes", lines, writes.Load())
	}
}

func TestAPeerThatLeavesEndsTheContext(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		_, ended := relay(s)
		s.Open(t, "GET", "/feed", nil, "Accept", typeCBORSeq).Body.Close()
		servertest.Await(t, ended, "the iterator to end")
		s.Close()
		if s.Log.String() != "" {
			t.Errorf("a client that left was logged: %s", s.Log)
		}
	})
}

func TestAPeerThatStallsEndsTheContext(t *testing.T) {
	for _, accept := range []string{typeNDJSON, typeJSON} {
		servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
			ended, filler := make(chan error, 1), strings.Repeat("x", 10_000)
			produce(s, "/flood", func(ctx context.Context, yield func(string, error) bool) {
				for i := 0; i < 100_000 && yield(filler, nil); i++ {
					continue
				}
				ended <- ctx.Err()
			})
			response := s.Open(t, "GET", "/flood", nil, "Accept", accept)
			if err := servertest.Await(t, ended, "the iterator to end"); err == nil {
				t.Error("the context lives on")
			}
			if _, err := io.Copy(io.Discard, response.Body); err == nil {
				t.Error("the stream ended cleanly")
			}
		}, framework.WithLimits(framework.Limits{Stall: 300 * time.Millisecond}))
	}
}

func TestEndStreams(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		feed, _ := relay(s)
		taken := addSum(s, "/sum")
		constant(s.API, "GET /one", 1, nil)
		lines := bufio.NewReader(s.Open(t, "GET", "/feed", nil, "Accept", typeNDJSON).Body)
		feed <- item{1}
		expectLine(t, lines, `{"n":1}`)

		upload, writer := io.Pipe()
		defer writer.Close()
		go func() {
			_, _ = io.WriteString(writer, "{\"n\":1}\n")
			<-taken
			s.API.EndStreams()
		}()
		read(t, s.Open(t, http.MethodPost, "/sum", upload, "Content-Type", typeNDJSON)).fails(503, "shutting down")
		expectLine(t, lines, `{"$error":{"code":"unavailable","message":"the service is shutting down"}}`)
		get(t, s, "/one").is(200, "1")
	})
}
