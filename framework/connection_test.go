package framework_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptrace"
	"net/textproto"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestAStatusCanFollowEarlyHints(t *testing.T) {
	s := servertest.New(t)
	for path, then := range map[string]func(servertest.Context) error{
		"/error":   func(servertest.Context) error { return apierror.NotFound("gone") },
		"/respond": func(c servertest.Context) error { return servertest.Respond(c, 201, 1) },
		"/json":    func(c servertest.Context) error { return c.JSON(202, 1) },
		"/text":    func(c servertest.Context) error { return c.String(203, "a") },
	} {
		handler := func(c servertest.Context) error {
			servertest.Writer(c).WriteHeader(http.StatusEarlyHints)
			return then(c)
		}
		servertest.Add(s.API, posting(path), handler)
		servertest.Add(s.API, posting("/gzip"+path), handler, servertest.With(servertest.Gzip(0)))
	}
	for _, prefix := range []string{"", "/gzip"} {
		post(t, s, prefix+"/error", "").fails(404, "gone")
		post(t, s, prefix+"/respond", "").is(201, "1")
		post(t, s, prefix+"/json", "").is(202, "1\n")
		post(t, s, prefix+"/text", "").is(203, "a")
	}

	var interim int
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got1xxResponse: func(status int, _ textproto.MIMEHeader) error {
		interim = status
		return nil
	}})
	_, err := client.Call[int](ctx, newClient(t, s), "POST /respond", none{})
	if err != nil || interim != http.StatusEarlyHints {
		t.Errorf("got the interim status %d, and %v", interim, err)
	}
}

func newClient(t *testing.T, s *service) *client.Client {
	t.Helper()
	c, err := client.New(s.Address(), client.WithHTTPClient(s.Client()))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestARefusedRequestIsNotAskedForItsBody(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(authenticate))
	echoBody[item](s, "/echo")
	constant(s.API, "POST /none", 1, nil)
	const chunked, expect = "Transfer-Encoding: chunked", "Expect: 100-continue"
	dial(t, s, head("/echo", "text/csv", chunked, expect)).reply().fails(415, "text/csv")
	dial(t, s, head("/none", typeJSON, chunked, expect)).reply().fails(415, "no request body")
	dial(t, s, head("/echo", typeJSON, chunked, expect, "Content-Encoding: br")).reply().fails(415, "br")
	dial(t, s, head("/echo", typeJSON, chunked, expect)).reply().is(100, "")
}

func TestBadCredentialsLeaveTheConnectionUsable(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(authenticate))
	echoBody[string](s, "/echo")
	body := text(1 << 20)
	c := dial(t, s, head("/echo", typeJSON, fmt.Sprint("Content-Length: ", len(body)), "Authorization: bad")+body)
	c.reply().fails(401)
	c.say(head("/echo", typeJSON, "Content-Length: 3") + `"a"`)
	c.reply().is(200, `"a"`)
	read(t, s.Open(t, "POST", "/echo", chunked(text(bodyLimit+1)), "Content-Type", typeJSON, "Authorization", "bad")).fails(413)
}

func TestASlowReaderGetsAllOfAResponseThatEndsBeforeItsUpload(t *testing.T) {
	const good = 20_000
	for name, stop := range map[string]int{"a bad item": -1, "the handler stops": 0} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := servertest.New(t)
			framework.HandleSeq(s.API, "POST /relay", func(_ context.Context, in itemsInput) (iter.Seq2[item, error], error) {
				return func(yield func(item, error) bool) {
					for next, err := range in.Body {
						if err != nil || next.N == 0 || !yield(next, nil) {
							return
						}
					}
				}, nil
			})
			upload := func(yield func(item, error) bool) {
				for n := 1; n <= 3_000_000; n++ {
					next := item{n}
					if n == good+1 {
						next.N = stop
					}
					if !yield(next, nil) {
						return
					}
				}
			}
			var count int
			var last error
			for _, err := range client.Stream[item](t.Context(), newClient(t, s), "POST /relay", itemsInput{upload}) {
				last = err
				if err == nil {
					count++
				}
				if count == 1 {
					time.Sleep(1500 * time.Millisecond) // net/http waits half a second before it closes.
				}
			}
			if count != good || (last != nil) != (stop < 0) || last != nil && !strings.Contains(last.Error(), "item [20000].n") {
				t.Errorf("got %d items, and then %v", count, last)
			}
		})
	}
}

// hidingWriter has no Unwrap.
type hidingWriter struct{ http.ResponseWriter }

func TestMiddlewareThatHidesTheConnectionIsLogged(t *testing.T) {
	for harm, writeTimeout := range map[string]time.Duration{"WriteTimeout": time.Minute, "held back": 0} {
		s := servertest.New(t)
		s.Config.WriteTimeout = writeTimeout
		produce(s, "/open", counting(1, nil), servertest.With(servertest.Gzip(0)))
		produce(s, "/hidden", counting(1, nil), servertest.With(servertest.Around(func(c servertest.Context, next func() error) error {
			servertest.WrapWriter(c, func(w http.ResponseWriter) http.ResponseWriter { return hidingWriter{w} })
			return next()
		})))
		for _, path := range []string{"/open", "/hidden", "/hidden"} {
			send(t, s, "GET "+path, "", "Accept", typeNDJSON).is(200, "{\"n\":0}\n")
		}
		log := s.Log.String()
		if strings.Count(log, "Unwrap()") != 1 || !strings.Contains(log, harm) || !strings.Contains(log, "hidingWriter") {
			t.Errorf("the log is:\n%s", log)
		}
	}
}

func TestAnAuthenticatorThatReadsTheBodyTakesNothingFromTheHandler(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(func(_ context.Context, r *http.Request) (operator, bool, error) {
		_, _ = io.Copy(io.Discard, r.Body)
		r.Body = io.NopCloser(strings.NewReader(""))
		return operator{}, true, nil
	}))
	echoBody[*item](s, "/first")
	echoBody[*item](s, "/last", func(c *pipeline.Config) { c.Authorize = pipeline.Check(func(*pipeline.Exchange) error { return nil }) })
	servertest.Add(s.API, posting("/plain"), func(c servertest.Context) error { return c.String(200, "a") })
	post(t, s, "/first", `{"n":5}`).is(200, `{"n":5}`)
	post(t, s, "/last", `{"n":5}`).is(200, `{"n":5}`)
	post(t, s, "/plain", "").is(200, "a")
}

func TestMiddlewareCanAnswerWithoutAskingForTheBody(t *testing.T) {
	s := servertest.New(t, servertest.With(servertest.Around(func(c servertest.Context, _ func() error) error { return c.String(401, "no") })))
	echoBody[item](s, "/echo")
	dial(t, s, head("/echo", typeJSON, "Transfer-Encoding: chunked", "Expect: 100-continue")).reply().is(401, "no")
}

func TestAPlainHandlerMayPauseBeforeItFlushes(t *testing.T) {
	const stall = 200 * time.Millisecond
	s := servertest.New(t, framework.WithLimits(framework.Limits{Stall: stall}))
	servertest.Add(s.API, posting("/slow", typeJSON, typeNDJSON), func(c servertest.Context) error {
		err := c.String(200, "a")
		time.Sleep(2 * stall)
		servertest.Writer(c).(http.Flusher).Flush()
		return err
	})
	post(t, s, "/slow", "").is(200, "a")
}

func TestACallerIsRefusedWithoutWaitingForTheBody(t *testing.T) {
	s := servertest.New(t)
	echoBody[string](s, "/closed", func(c *pipeline.Config) {
		c.Authorize = pipeline.Check(func(*pipeline.Exchange) error { return apierror.Forbidden("no") })
	})
	body := text(300 << 10) // more than net/http drops by itself
	start := head("/closed", typeJSON, fmt.Sprint("Content-Length: ", len(body)))
	dial(t, s, start).reply().fails(403)
	dial(t, s, head("/closed", typeJSON, "Content-Length: 3", "Expect: 100-continue")).reply().fails(403)

	// A body that does come is dropped, so the connection serves on.
	c := dial(t, s, start+body)
	c.reply().fails(403)
	c.say(start + body)
	c.reply().fails(403)
}
