package framework_test

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

const typeEvents = "text/event-stream"

type notice struct {
	ID   string `json:"id"`
	Name string `json:"-"`
	Text string `json:"text"`
}

func (n notice) EventID() string    { return n.ID }
func (n *notice) EventName() string { return n.Name }

// yielding adds a route whose iterator yields the items, and then any failure.
func yielding[T any](api *framework.API, path string, failure error, items ...T) {
	framework.HandleSeq(api, "GET "+path, func(context.Context, none) (iter.Seq2[T, error], error) {
		return func(yield func(T, error) bool) {
			for _, item := range items {
				yield(item, nil)
			}
			if failure != nil {
				yield(*new(T), failure)
			}
		}, nil
	})
}

func listen(t *testing.T, s *service, path string) reply {
	t.Helper()
	return send(t, s, "GET "+path, "", "Accept", typeEvents)
}

func TestEachItemIsOneEvent(t *testing.T) {
	s := servertest.New(t, framework.WithEventStream())
	yielding(s.API, "/plain", apierror.Conflict("too late"), 1, 2)
	yielding(s.API, "/named", nil, notice{ID: "7", Name: "sale"}, notice{})
	yielding(s.API, "/pointers", nil, &notice{ID: "7"}, nil)
	yielding(s.API, "/hostile", nil, notice{ID: "1\r\ndata: x\x00", Name: "a\n\nevent: error", Text: "\n\ndata: x"}, notice{Name: "error"})

	listen(t, s, "/plain").is(200, "data: 1\n\ndata: 2\n\nevent: error\ndata: {\"code\":\"conflict\",\"message\":\"too late\"}\n\n").
		has("Content-Type", typeEvents).has("Cache-Control", "no-cache").has("X-Accel-Buffering", "no")
	listen(t, s, "/named").is(200, "id: 7\nevent: sale\ndata: {\"id\":\"7\",\"text\":\"\"}\n\ndata: {\"id\":\"\",\"text\":\"\"}\n\n")
	listen(t, s, "/pointers").is(200, "id: 7\ndata: {\"id\":\"7\",\"text\":\"\"}\n\ndata: null\n\n")
	listen(t, s, "/hostile").is(200, "id: 1\uFFFD\uFFFDdata: x\uFFFD\nevent: a\uFFFD\uFFFDevent: error\n"+
		`data: {"id":"1\r\ndata: x\u0000","text":"\n\ndata: x"}`+"\n\ndata: {\"id\":\"\",\"text\":\"\"}\n\n")
}

func TestEventsAreOfferedOnlyByNameAndOnlyForSequences(t *testing.T) {
	s := servertest.New(t)
	yielding(s.API, "/without", nil, 1)
	events := s.API.Group("", framework.WithEventStream())
	yielding(events, "/with", nil, 1)
	yielding(events.Group("", framework.WithResponseTypes(typeEvents)), "/only", nil, 1)
	framework.Handle(events, "GET /value", func(context.Context, none) ([]int, error) { return nil, nil })

	listen(t, s, "/without").fails(406)
	listen(t, s, "/value").fails(406)
	listen(t, s, "/only").is(200, "data: 1\n\n")
	send(t, s, "GET /with", "", "Accept", "text/*").fails(406, typeEvents)
	send(t, s, "GET /with", "", "Accept", "*/*").has("Content-Type", typeCBOR)
	send(t, s, "GET /with", "", "Accept", "*/*, "+typeEvents).has("Content-Type", typeEvents)
	send(t, s, "GET /only", "", "Accept", "*/*").fails(406)
	send(t, s, "GET /only", "").fails(406)
	if route, _ := s.API.Registry().Lookup("GET", "/with"); !slices.Contains(route.Capabilities.ResponseTypes, typeEvents) {
		t.Errorf("the registry has %q", route.Capabilities.ResponseTypes)
	}
}

func TestACommentEndsFifteenSecondsOfSilence(t *testing.T) {
	e := servertest.NewEcho()
	framework.HandleSeq(e.NewAPI(framework.WithEventStream()), "GET /slow", func(context.Context, none) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) {
			for _, seconds := range []int{14, 14, 31} {
				time.Sleep(time.Duration(seconds) * time.Second)
				yield(seconds, nil)
			}
		}, nil
	})
	synctest.Test(t, func(t *testing.T) {
		request, response := httptest.NewRequest(http.MethodGet, "/slow", nil), httptest.NewRecorder()
		request.Header.Set("Accept", typeEvents)
		e.ServeHTTP(response, request)
		if got := response.Body.String(); got != "data: 14\n\ndata: 14\n\n:\n\n:\n\ndata: 31\n\n" {
			t.Errorf("got %q", got)
		}
	})
}

func TestTheClientReadsEvents(t *testing.T) {
	s := servertest.New(t, framework.WithEventStream())
	yielding(s.API, "/failing", apierror.Conflict("too late"), notice{ID: "1", Name: "sale"}, notice{ID: "2"})
	framework.HandleSeq(s.API, "GET /refused", func(context.Context, none) (iter.Seq2[notice, error], error) {
		return nil, apierror.Forbidden("not you")
	})
	c, err := client.New(s.Address(), client.WithAccept(typeEvents))
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"/failing": "1 2 too late", "/refused": "not you"} {
		var got []string
		for item, err := range client.Stream[notice](t.Context(), c, "GET "+path, none{}) {
			if failure, ok := errors.AsType[*apierror.Error](err); ok {
				item.ID = failure.Message
			}
			got = append(got, item.ID)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gave %q", path, got)
		}
	}
}
