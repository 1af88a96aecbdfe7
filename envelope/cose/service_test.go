package cose_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/testenv"
)

type note struct {
	Text   string `json:"text"`
	Signer string `json:"signer,omitempty"`
}

type createInput struct {
	Lang    *string `query:"lang"`
	Tenant  *string `header:"X-Tenant"`
	Region  *string `header:"X-Region"`
	Session *string `cookie:"session"`
	Body    note
}

type byID struct {
	ID string `path:"id"`
}

type feedInput struct {
	Count int  `query:"count"`
	Fail  bool `query:"fail"`
}

type importInput struct{ Body iter.Seq2[note, error] }

// notesService is a running service that requires envelopes, but for the routes
// /optional and /forbidden.
type notesService struct {
	api     *framework.API
	handler http.Handler
	url     string
	handled atomic.Int32
	log     testenv.Log
}

func startService(tb testing.TB, server envelope.Server, options ...framework.Option) *notesService {
	s := new(notesService)
	e := echo.New()
	s.api = framework.New(e, append([]framework.Option{
		framework.WithEnvelope(server),
		framework.WithEnvelopePolicy(capabilities.EnvelopeRequired),
		framework.WithLogger(slog.New(slog.NewTextHandler(&s.log, nil))),
	}, options...)...)
	framework.Handle(s.api, "POST /notes", s.create, framework.WithStatus(http.StatusCreated))
	framework.Handle(s.api, "PUT /notes", s.create)
	framework.Handle(s.api, "POST /optional", s.create, framework.WithEnvelopePolicy(capabilities.EnvelopeOptional))
	framework.Handle(s.api, "GET /forbidden/{id}", s.get, framework.WithEnvelopePolicy(capabilities.EnvelopeForbidden))
	framework.Handle(s.api, "GET /notes/{id}", s.get)
	framework.Handle(s.api, "DELETE /notes/{id}", s.delete)
	framework.HandleSeq(s.api, "GET /feed", s.feed)
	framework.Handle(s.api, "POST /$procs/import", s.importNotes)
	s.handler = e
	s.url = listen(tb, e)
	return s
}

func listen(tb testing.TB, handler http.Handler) (url string) {
	server := httptest.NewServer(handler)
	tb.Cleanup(server.Close)
	return server.URL
}

func (s *notesService) answer(ctx context.Context, text string) (note, error) {
	s.handled.Add(1)
	signer, _ := framework.Signer(ctx)
	return note{Text: text, Signer: signer}, nil
}

func (s *notesService) create(ctx context.Context, in createInput) (note, error) {
	framework.ResponseHeader(ctx).Set("ETag", `"1"`)
	framework.ResponseHeader(ctx).Set("Location", "/notes/1")
	words := []string{in.Body.Text}
	for _, word := range []*string{in.Lang, in.Tenant, in.Region, in.Session} {
		if word != nil {
			words = append(words, *word)
		}
	}
	return s.answer(ctx, strings.Join(words, ","))
}

func (s *notesService) get(ctx context.Context, in byID) (note, error) {
	switch in.ID {
	case "missing":
		return note{}, apierror.NotFound("no such note")
	case "panic":
		panic("out of ink")
	}
	framework.ResponseHeader(ctx).Set("ETag", `"1"`)
	return s.answer(ctx, in.ID)
}

func (s *notesService) delete(context.Context, byID) (struct{}, error) {
	s.handled.Add(1)
	return struct{}{}, nil
}

func (s *notesService) feed(_ context.Context, in feedInput) (iter.Seq2[note, error], error) {
	return notes(in.Count, in.Fail), nil
}

func (s *notesService) importNotes(ctx context.Context, in importInput) (note, error) {
	texts, err := collect(in.Body)
	if err != nil {
		return note{}, err
	}
	return s.answer(ctx, texts)
}

func notes(count int, fail bool) iter.Seq2[note, error] {
	return func(yield func(note, error) bool) {
		for i := range count {
			if !yield(note{Text: strconv.Itoa(i)}, nil) {
				return
			}
		}
		if fail {
			yield(note{}, apierror.Conflict("the feed broke"))
		}
	}
}

func collect(items iter.Seq2[note, error]) (texts string, err error) {
	for item, err := range items {
		if err != nil {
			return texts, err
		}
		texts += item.Text
	}
	return texts, nil
}

func dial(url string, signer envelope.Client) *client.Client {
	return must(client.New(url, client.WithEnvelope(signer)))
}

// transit is a request or a response in a proxy's hands.
type transit struct {
	method, target string
	status         int
	header         http.Header
	body           []byte
}

// forwarder sends a request on to the service.
type forwarder func(request *transit) (response *transit)

// proxy starts a proxy in front of the service that does as relay says.
func (s *notesService) proxy(tb testing.TB, relay func(request *transit, forward forwarder) *transit) (url string) {
	transport := &http.Transport{DisableCompression: true}
	tb.Cleanup(transport.CloseIdleConnections)
	forward := func(t *transit) *transit {
		request := must(http.NewRequestWithContext(tb.Context(), t.method, s.url, bytes.NewReader(t.body)))
		request.URL.Opaque = t.target
		request.Header = t.header // Opaque is sent as it is
		response, err := transport.RoundTrip(request)
		if err != nil {
			tb.Errorf("the proxy cannot reach the service: %v", err)
			return &transit{status: http.StatusBadGateway, header: http.Header{}}
		}
		defer response.Body.Close()
		return &transit{status: response.StatusCode, header: response.Header, body: must(io.ReadAll(response.Body))}
	}
	return listen(tb, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		response := relay(&transit{method: r.Method, target: r.RequestURI, header: r.Header, body: must(io.ReadAll(r.Body))}, forward)
		maps.Copy(w.Header(), response.header)
		w.Header().Del("Content-Length")
		w.WriteHeader(response.status)
		if _, err := w.Write(response.body); err != nil && !errors.Is(err, http.ErrBodyNotAllowed) {
			tb.Log(err)
		}
	}))
}

// changingRequests starts a proxy that changes each request, and returns a
// channel with the service's first answer.
func (s *notesService) changingRequests(tb testing.TB, change func(*transit)) (url string, answer <-chan *transit) {
	answers := make(chan *transit, 1)
	return s.proxy(tb, func(request *transit, forward forwarder) *transit {
		change(request)
		response := forward(request)
		select {
		case answers <- response:
		default:
		}
		return response
	}), answers
}

func (s *notesService) changingResponses(tb testing.TB, change func(*transit)) (url string) {
	return s.proxy(tb, func(request *transit, forward forwarder) *transit {
		response := forward(request)
		change(response)
		return response
	})
}
