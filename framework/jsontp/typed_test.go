package jsontp_test

import (
	"context"
	"crypto"
	"crypto/ed25519"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/jsontp"
	"github.com/cratewire/cratewire/framework/route"
)

const (
	typeCBOR    = "application/cbor"
	typeJSON    = "application/json"
	typeCBORSeq = "application/cbor-seq"
	typeNDJSON  = "application/x-ndjson"
)

type note struct {
	Key  string `json:"key"`
	Data []byte `json:"data"`
	N    int64  `json:"n"`
}

func (n note) Validate() error {
	if n.N < 0 {
		return apierror.Invalid(apierror.Detail{Field: "n", Message: "must not be negative"})
	}
	return nil
}

type (
	keyInput struct {
		Key string `path:"key"`
	}
	putInput struct {
		Key  string `path:"key"`
		Body note
	}
	feedInput struct {
		Count int  `query:"count"`
		Fail  bool `query:"fail"`
	}
	sumInput struct{ Body iter.Seq2[note, error] }
)

func authenticate(_ context.Context, r *http.Request) (name string, ok bool, err error) {
	switch r.Header.Get("Authorization") {
	case "":
		return "", false, nil
	case "Bearer secret":
		return "operator", true, nil
	}
	return "", false, apierror.Unauthorized("the token is not valid")
}

func notes(count int, last error) iter.Seq2[note, error] {
	return func(yield func(note, error) bool) {
		for i := range count {
			if !yield(note{Key: strings.Repeat("k", 1000), N: int64(i)}, nil) {
				return
			}
		}
		if last != nil {
			yield(note{}, last)
		}
	}
}

func noteService(options ...framework.Option) http.Handler {
	e := echo.New()
	e.Use(middleware.Recover(), middleware.Gzip())
	api := framework.New(e, append(options, framework.WithAuthenticator(authenticate), framework.WithLogger(slog.New(slog.DiscardHandler)))...)
	read := func(ctx context.Context, in keyInput) (note, error) {
		if in.Key == "missing" {
			return note{}, apierror.NotFound("no note %s", in.Key)
		}
		framework.ResponseHeader(ctx).Set("Last-Modified", "Mon, 01 Jan 2024 00:00:00 GMT")
		return note{Key: in.Key}, nil
	}
	framework.Handle(api, "GET /notes/{key}", read)
	framework.Handle(api, "POST /notes/{key}:touch", read)
	framework.Handle(api, "GET /notes/{key}.txt", read)
	framework.Handle(api, "DELETE /notes/{key}", read)
	framework.Handle(api, "PUT /notes/{key}", func(_ context.Context, in putInput) (note, error) {
		in.Body.Key = in.Key
		return in.Body, nil
	}, framework.WithLimits(framework.Limits{BodyBytes: 1000}))
	framework.Handle(api, "GET /me", func(ctx context.Context, _ struct{}) (string, error) {
		if name, ok := framework.Caller[string](ctx); ok {
			return name, nil
		}
		return "", apierror.Forbidden("sign in first")
	})
	framework.HandleSeq(api, "GET /feed", func(_ context.Context, in feedInput) (iter.Seq2[note, error], error) {
		if in.Fail {
			return notes(in.Count, apierror.Conflict("the feed broke")), nil
		}
		return notes(in.Count, nil), nil
	})
	framework.Handle(api, "POST /$procs/sum", func(_ context.Context, in sumInput) (sum int64, _ error) {
		for item, err := range in.Body {
			if err != nil {
				return 0, err
			}
			sum += item.N
		}
		return sum, nil
	})
	return e
}

func startNoteService(t *testing.T, options ...framework.Option) string {
	t.Helper()
	return start(t, &jsontp.Server{Handler: noteService(options...), MaxResponseBytes: 2 << 20})
}

func typedClient(t *testing.T, address string, options ...client.Option) *client.Client {
	t.Helper()
	caller := newCaller(t, address, &jsontp.Transport{})
	c, err := client.New(caller.url, append(options, client.WithHTTPClient(caller.Client))...)
	must(t, err)
	return c
}

func refusedWith(t *testing.T, err error, status int) apierror.Error {
	t.Helper()
	apiErr, ok := errors.AsType[*apierror.Error](err)
	if !ok || apiErr.Status != status {
		t.Fatalf("got %v, want a %d", err, status)
	}
	return *apiErr
}

func TestPathsWithEndings(t *testing.T) {
	c := typedClient(t, startNoteService(t))
	for _, pattern := range []string{"GET /notes/{key}", "POST /notes/{key}:touch", "GET /notes/{key}.txt"} {
		got, err := client.CallRoute(t.Context(), c, route.New[keyInput, note](pattern), keyInput{"a/b:touch"})
		must(t, err)
		equal(t, got.Key, "a/b:touch")
	}
}

func TestTypedCalls(t *testing.T) {
	for _, mediaType := range []string{typeCBOR, typeJSON} {
		t.Run(mediaType, func(t *testing.T) {
			var header http.Header
			ctx := t.Context()
			c := typedClient(t, startNoteService(t), client.WithRequestType(mediaType), client.WithAccept(mediaType))

			want := note{Key: "a/é %41", Data: []byte{0, 0xff}, N: math.MaxInt64}
			got, err := client.Call[note](ctx, c, "PUT /notes/{key}", putInput{want.Key, want}, client.WithHeaderCapture(&header))
			must(t, err)
			equal(t, got, want)
			equal(t, header.Get("Content-Type"), mediaType)

			got, err = client.Call[note](ctx, c, "DELETE /notes/{key}", keyInput{"a"})
			must(t, err)
			equal(t, got.Key, "a")

			_, err = client.Call[note](ctx, c, "GET /notes/{key}", keyInput{"a"}, client.WithHeader("If-Modified-Since", "Mon, 01 Jan 2024 00:00:00 GMT"))
			equal(t, errors.Is(err, client.ErrNotModified), true)

			_, err = client.Call[note](ctx, c, "GET /notes/{key}", keyInput{"missing"})
			equal(t, refusedWith(t, err, 404).Message, "no note missing")

			_, err = client.Call[note](ctx, c, "PUT /notes/{key}", putInput{"a", note{N: -1}})
			equal(t, refusedWith(t, err, 422).Details, []apierror.Detail{{Field: "n", Message: "must not be negative"}})

			_, err = client.Call[note](ctx, c, "PUT /notes/{key}", putInput{"a", note{Data: make([]byte, 1000)}})
			refusedWith(t, err, 413)

			_, err = client.Call[note](ctx, c, "GET /notes/{key}", keyInput{"a"}, client.WithHeader("Accept-Language", "fr-FR"))
			contains(t, refusedWith(t, err, 406).Message, "en-US")
		})
	}
}

func TestTypedGuards(t *testing.T) {
	c := typedClient(t, startNoteService(t))
	me := func(options ...client.Option) (string, error) {
		return client.Call[string](t.Context(), c, "GET /me", struct{}{}, options...)
	}
	name, err := me(client.WithHeader("Authorization", "Bearer secret"))
	must(t, err)
	equal(t, name, "operator")
	_, err = me(client.WithHeader("Authorization", "Bearer wrong"))
	refusedWith(t, err, 401)
	_, err = me()
	refusedWith(t, err, 403)
}

func TestTypedSequences(t *testing.T) {
	for _, mediaType := range []string{typeCBORSeq, typeNDJSON, typeCBOR, typeJSON} {
		t.Run(mediaType, func(t *testing.T) {
			c := typedClient(t, startNoteService(t), client.WithAccept(mediaType))
			feed := func(in feedInput) (numbers []int64, err error) {
				for item, err := range client.Stream[note](t.Context(), c, "GET /feed", in) {
					if err != nil {
						return numbers, err
					}
					numbers = append(numbers, item.N)
				}
				return numbers, nil
			}
			for _, want := range [][]int64{nil, {0, 1, 2}} {
				got, err := feed(feedInput{Count: len(want)})
				must(t, err)
				equal(t, got, want)
			}

			// Past 1 MiB, the framework aborts a single value that fails.
			got, err := feed(feedInput{Count: 1500, Fail: true})
			if slices.Contains([]string{typeCBORSeq, typeNDJSON}, mediaType) {
				equal(t, fmt.Sprint(len(got), apierror.CodeOf(err)), fmt.Sprint(1500, apierror.CodeConflict))
			} else {
				equal(t, len(got), 0)
				refusedWith(t, err, 500)
			}

			_, err = feed(feedInput{Count: math.MaxInt})
			contains(t, refusedWith(t, err, 500).Message, "limit of 2097152 bytes")

			sum, err := client.Call[int64](t.Context(), c, "POST /$procs/sum", sumInput{notes(100, nil)}, client.WithRequestType(mediaType), client.WithAccept(typeCBOR))
			must(t, err)
			equal(t, sum, 4950)
		})
	}
}

func TestSignedCalls(t *testing.T) {
	servicePublic, serviceKey, err := ed25519.GenerateKey(nil)
	must(t, err)
	callerPublic, callerKey, err := ed25519.GenerateKey(nil)
	must(t, err)
	opener, err := cose.NewServer("notes", serviceKey, []crypto.PublicKey{callerPublic})
	must(t, err)
	sealer, err := cose.NewClient("notes", callerKey, []crypto.PublicKey{servicePublic})
	must(t, err)
	address := startNoteService(t, framework.WithEnvelope(opener), framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	c := typedClient(t, address, client.WithEnvelope(sealer), client.WithHeader("Authorization", "Bearer secret"))

	for _, pattern := range []string{"GET /notes/{key}", "DELETE /notes/{key}"} {
		got, err := client.Call[note](t.Context(), c, pattern, keyInput{"a/b"})
		must(t, err)
		equal(t, got.Key, "a/b")
	}
	got, err := client.Call[note](t.Context(), c, "PUT /notes/{key}", putInput{"a", note{N: 7}})
	must(t, err)
	equal(t, got.N, 7)

	since := client.WithHeader("If-Modified-Since", "Mon, 01 Jan 2024 00:00:00 GMT")
	_, err = client.Call[note](t.Context(), c, "GET /notes/{key}", keyInput{"a"}, since)
	equal(t, errors.Is(err, client.ErrNotModified), true)
	_, err = client.Call[note](t.Context(), c, "GET /notes/{key}", keyInput{"missing"}, since)
	refusedWith(t, err, 404)
	dial(t, address).ask(get("/notes/a", ""), 401)
}

func TestTypedRoutesOnABareSocket(t *testing.T) {
	p := dial(t, startNoteService(t))
	equal(t, strings.TrimSpace(p.ask(get("me/", `"authorization":"secret"`), 200).content()), `"operator"`)
	equal(t, p.ask(get("/me", `"authorization":"secret","accept":["application/cbor"]`), 200).content(), toBase64("\x68operator"))
	equal(t, p.ask(get("/me", `"authorization":"wrong"`), 401).Status.Human, "the token is not valid")
	contains(t, p.ask(get("/me", `"accept":"text/html"`), 415).Status.Human, typeCBOR)
	contains(t, p.ask(request("PUT", "/notes/a", "", body(`{"n":7}`, "identity")), 201).content(), `"n":7`)
	p.ask(request("PUT", "/notes/a", `"content-type":"text/csv"`, body("n", "identity")), 415)
	p.ask(request("PUT", "/notes/a", "", body(toBase64(compress(t, "br", `{"n":7}`+strings.Repeat(" ", 1000))), "br")), 413)
	equal(t, p.ask(request("DELETE", "/notes/a", "", noContent), 204).content(), "")
	equal[any](t, p.ask(request("OPTIONS", "/notes/a", "", noContent), 200).Body["allowed-methods"], []any{"GET", "PUT", "DELETE", "OPTIONS"})
	p.ask(request("POST", "/notes/a", "", noContent), 405)
	p.ask(get("/nowhere", ""), 404)
	p.ask(get("/notes/a", `"if-unmodified-since":"2023-01-01T00:00:00Z+0000"`), 412)
	contains(t, p.ask(get("/notes/a", `"accept-encoding":"gzip"`), 200).inflated(t), `"key":"a"`)
}
