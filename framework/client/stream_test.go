package client_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

type itemsInput struct {
	Body iter.Seq2[item, error] `body:"items"`
}

func collect[T any](sequence iter.Seq2[T, error]) (items []T, err error) {
	for next, err := range sequence {
		if err != nil {
			return items, err
		}
		items = append(items, next)
	}
	return items, nil
}

// counting yields items from 0 to n-1, and then runs end.
func counting(n int, end func() error) iter.Seq2[item, error] {
	return func(yield func(item, error) bool) {
		for i := range n {
			if !yield(item{i}, nil) {
				return
			}
		}
		if end != nil {
			if err := end(); err != nil {
				yield(item{}, err)
			}
		}
	}
}

func addFeed(s *servertest.Service, n int, end func(context.Context) error) {
	framework.HandleSeq(s.API, "GET /feed", func(ctx context.Context, _ none) (iter.Seq2[item, error], error) {
		return counting(n, func() error { return end(ctx) }), nil
	})
}

func addMirror(s *servertest.Service, options ...framework.Option) {
	framework.HandleSeq(s.API, "POST /mirror", func(_ context.Context, in itemsInput) (iter.Seq2[item, error], error) { return in.Body, nil }, options...)
}

// addCount adds a route that counts items, and tells how each upload ended.
func addCount(s *servertest.Service) (first chan none, ended chan error) {
	first, ended = make(chan none, 1), make(chan error, 1)
	framework.Handle(s.API, "POST /count", func(_ context.Context, in itemsInput) (count int, err error) {
		defer func() { ended <- err }()
		for _, err := range in.Body {
			if err != nil {
				return 0, err
			}
			count++
			if count == 1 {
				first <- none{}
			}
		}
		return count, nil
	})
	return first, ended
}

func TestSequencesTravelInEveryPairOfTypes(t *testing.T) {
	types := []string{typeCBOR, typeJSON, typeCBORSeq, typeNDJSON}
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		addMirror(s)
		c := connect(t, s)
		for _, count := range []int{0, 20_000} {
			want, _ := collect(counting(count, nil))
			for _, sent := range types {
				for _, asked := range types {
					var header http.Header
					got, err := collect(client.Stream[item](t.Context(), c, "POST /mirror", itemsInput{counting(count, nil)},
						client.WithRequestType(sent), client.WithAccept(asked), client.WithHeaderCapture(&header)))
					if err != nil || !slices.Equal(got, want) || header.Get("Content-Type") != asked {
						t.Errorf("%s for %s: got %d items as %s, %v", sent, asked, len(got), header.Get("Content-Type"), err)
					}
				}
			}
		}
	})
}

func TestEachItemCanAnswerTheLast(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		addMirror(s)
		answers := make(chan item, 1)
		questions := func(yield func(item, error) bool) {
			for next := (item{}); next.N < 5 && yield(item{next.N + 1}, nil); {
				next = <-answers
			}
		}
		var last item
		for answer, err := range client.Stream[item](t.Context(), connect(t, s), "POST /mirror", itemsInput{questions}) {
			if err != nil {
				t.Fatal(err)
			}
			last = answer
			answers <- answer
		}
		if last.N != 5 {
			t.Errorf("the last answer is %d", last.N)
		}
	})
}

func TestLeavingTheLoopCancelsTheHandler(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		cancelled := make(chan none)
		addFeed(s, 1, func(ctx context.Context) error { <-ctx.Done(); close(cancelled); return nil })
		for _, err := range client.Stream[item](t.Context(), connect(t, s), "GET /feed", none{}) {
			if err != nil {
				t.Error(err)
			}
			break
		}
		servertest.Await(t, cancelled, "the handler's context to end")
	})
}

func TestLeavingTheLoopDoesNotWaitForTheUpload(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		addMirror(s)
		release := make(chan error)
		defer close(release)
		for got, err := range client.Stream[item](t.Context(), connect(t, s), "POST /mirror", itemsInput{counting(2, func() error { return <-release })}) {
			if err != nil {
				t.Error(err)
			}
			if got.N == 1 {
				break
			}
		}
	})
}

func TestAnErrorItemIsAnAPIError(t *testing.T) {
	s := servertest.New(t)
	addFeed(s, 2, func(context.Context) error { return apierror.Conflict("moved on") })
	for _, accept := range []string{typeCBORSeq, typeNDJSON} {
		got, err := collect(client.Stream[item](t.Context(), connect(t, s), "GET /feed", none{}, client.WithAccept(accept)))
		if reported, ok := errors.AsType[*apierror.Error](err); len(got) != 2 || !ok || reported.Status != 409 || reported.Message != "moved on" {
			t.Errorf("%s: got %v, %v", accept, got, err)
		}
	}
}

func TestABodyCutInsideAnItemIsAnError(t *testing.T) {
	for contentType, body := range map[string]string{
		typeCBORSeq: "\xa1an\x01\xa1an", typeCBOR: "\x82\xa1an\x01", typeNDJSON: "{\"n\":1}\n{\"n\":2", typeJSON: `[{"n":1},`,
	} {
		if got, err := collect(client.Stream[item](t.Context(), canned(t, 200, contentType, body), "GET /x", none{})); len(got) != 1 || err == nil {
			t.Errorf("%s: got %v, %v", contentType, got, err)
		}
	}
}

// expectFirstItemThenCut needs the first item to arrive while the handler waits.
func expectFirstItemThenCut(t *testing.T, s *servertest.Service, connect func() *client.Client) {
	arrived := make(chan none, 1)
	addFeed(s, 1, func(context.Context) error { <-arrived; panic(http.ErrAbortHandler) })
	c := connect()
	for _, accept := range []string{typeCBORSeq, typeNDJSON} {
		ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
		var last error
		for _, err := range client.Stream[item](ctx, c, "GET /feed", none{}, client.WithAccept(accept)) {
			last = err
			if err == nil {
				arrived <- none{}
			}
		}
		if last == nil || ctx.Err() != nil || !strings.Contains(last.Error(), "reading item 1") {
			t.Errorf("%s: the stream ended with %v", accept, last)
		}
		cancel()
	}
	close(arrived)
}

func TestABodyCutBetweenItemsIsAnError(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		expectFirstItemThenCut(t, s, func() *client.Client { return connect(t, s) })
	})
}

func TestAnUploadThatFailsNeverLooksWhole(t *testing.T) {
	for cause, fail := range map[string]func() error{
		"bad row":       func() error { return errors.New("bad row") },
		"out of cheese": func() error { panic("out of cheese") },
		"EOF":           func() error { return io.EOF },
	} {
		servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
			first, ended := addCount(s)
			_, err := client.Call[int](t.Context(), connect(t, s), "POST /count", itemsInput{counting(1, func() error { <-first; return fail() })})
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("the call gave %v, want %q", err, cause)
			}
			if servertest.Await(t, ended, "the handler") == nil {
				t.Error("the server saw a clean end")
			}
		})
	}
}

func TestACancelledCallDoesNotWaitForAStalledUpload(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		first, ended := addCount(s)
		release := make(chan error)
		defer close(release)
		ctx, cancel := context.WithCancel(t.Context())
		_, err := client.Call[int](ctx, connect(t, s), "POST /count", itemsInput{counting(1, func() error { <-first; cancel(); return <-release })})
		if !errors.Is(err, context.Canceled) || servertest.Await(t, ended, "the handler") == nil {
			t.Errorf("the call gave %v, or the server saw a clean end", err)
		}
	})
}

func TestASequenceIsNotSentTwice(t *testing.T) {
	s := servertest.New(t)
	addMirror(s, framework.WithRequestTypes(typeJSON))
	c := connect(t, s)
	if _, err := collect(client.Stream[item](t.Context(), c, "POST /mirror", itemsInput{counting(2, nil)})); apierror.CodeOf(err) != apierror.CodeUnsupportedMediaType {
		t.Errorf("the first call gave %v", err)
	}
	if got, err := collect(client.Stream[item](t.Context(), c, "POST /mirror", itemsInput{counting(2, nil)})); len(got) != 2 || err != nil {
		t.Errorf("the second call gave %v, %v", got, err)
	}
}

func TestARefusalInTheMiddleOfALongUploadArrives(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *servertest.Service) {
		framework.Handle(s.API, "POST /refuse", func(_ context.Context, in itemsInput) (none, error) {
			for next, err := range in.Body {
				if err != nil || next.N == 1000 {
					break
				}
			}
			return none{}, apierror.Conflict("item 1000 is taken")
		})
		for range 5 {
			if _, err := client.Call[none](t.Context(), connect(t, s), "POST /refuse", itemsInput{counting(50_000_000, nil)}); apierror.CodeOf(err) != apierror.CodeConflict {
				t.Errorf("got %v", err)
			}
		}
	})
}

func TestACodecOfTheUsersOwnCarriesValuesAndLists(t *testing.T) {
	s := servertest.New(t, framework.WithCodec(dag.JSON()), framework.WithRequestTypes(dag.MediaTypeJSON), framework.WithResponseTypes(dag.MediaTypeJSON))
	framework.HandleSeq(s.API, "POST /count", func(_ context.Context, in itemInput) (iter.Seq2[item, error], error) {
		return counting(in.Body.N, func() error { return nil }), nil
	})
	c := connect(t, s, client.WithCodec(dag.JSON()), client.WithRequestType(dag.MediaTypeJSON))
	if items, err := collect(client.Stream[item](t.Context(), c, "POST /count", itemInput{item{3}})); err != nil || len(items) != 3 || items[2].N != 2 {
		t.Errorf("got %v, %v", items, err)
	}
}

func TestASequenceCanBeSavedAsItWasSent(t *testing.T) {
	s := servertest.New(t)
	addFeed(s, 2, func(context.Context) error { return nil })
	body, err := client.Call[io.ReadCloser](t.Context(), connect(t, s), "GET /feed", none{}, client.WithAccept(typeNDJSON))
	if err != nil {
		t.Fatal(err)
	}
	defer body.Close()
	if got, err := io.ReadAll(body); string(got) != "{\"n\":0}\n{\"n\":1}\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}
