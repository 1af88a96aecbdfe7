package admin_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestErrorsAreCountedByStatus(t *testing.T) {
	s := newMounted(t)
	framework.Handle(s.API, "GET /typed/{status}", func(_ context.Context, in struct {
		Status int `path:"status"`
	}) (int, error) {
		if in.Status == http.StatusOK {
			return 1, nil
		}
		return 0, apierror.New(in.Status, "as asked")
	})
	servertest.Add(s.API, capabilities.RouteTransportDescriptor{Method: "GET", Path: "/plain"}, func(c servertest.Context) error {
		return c.NoContent(http.StatusGone)
	})
	framework.Handle(s.API, "GET /guarded", returning(1), servertest.With(servertest.Around(func(servertest.Context, func() error) error {
		return apierror.Forbidden("not you")
	})))
	for _, status := range []int{200, 403, 403, 412, 599} {
		s.ask(t, fmt.Sprint("GET /typed/", status), "").is(t, status)
	}
	s.ask(t, "GET /plain", "").is(t, 410)
	s.ask(t, "GET /guarded", "").is(t, 403)
	s.ask(t, "GET /nowhere", "").is(t, 404)

	s.explain(t, "GET /typed/{status}", "", "").is(t, 200, `"application/cbor":5`, `"successes":1,"errors":{"403":2,"412":1,"599":1}`)
	s.explain(t, "GET /plain", "", "").is(t, 200, `"successes":0,"errors":{"410":1}`)
	s.explain(t, "GET /guarded", "", "").is(t, 200, `"successes":0,"errors":{"403":1}`)
}

func TestRegistryHasTheSunsetAndDeclaredStatuses(t *testing.T) {
	s := newMounted(t)
	framework.Handle(s.API, "GET /old", returning(1), framework.WithErrorStatus(http.StatusGone, "It was purged."),
		framework.WithSunset(time.Unix(1, 0), time.Date(2040, 1, 2, 0, 0, 0, 0, time.UTC)))
	s.explain(t, "GET /old", "", "").is(t, 200, `"sunset":"2040-01-02T00:00:00Z","error_statuses":[{"status":410,"doc":"It was purged."}]`)
}
