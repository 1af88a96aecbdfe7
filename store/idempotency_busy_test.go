package store_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store"
)

// The bubble's clock shortens the 25 seconds for which the commit waits.
func TestAKeyedRequestFailsIfATransactionOutlastsItsHandler(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := open(t, filepath.Join(t.TempDir(), "busy.db"))
		e := echo.New()
		api := framework.New(e, framework.WithIdempotency(f.db.Idempotency()), framework.WithLogger(slog.New(slog.DiscardHandler)))
		var jobTime time.Duration
		jobResults := make(chan error, 1)
		framework.Handle(api, "POST /jobs", func(ctx context.Context, _ struct{}) (string, error) {
			started := make(chan struct{})
			go func() {
				jobResults <- f.db.InTx(store.Unchecked(context.WithoutCancel(ctx)), func(ctx context.Context) error {
					close(started)
					time.Sleep(jobTime)
					return errorOf(f.newTicket(ctx))
				})
			}()
			<-started
			return "started", nil
		})
		post := func() int {
			request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/jobs", nil)
			request.Header.Set("Idempotency-Key", "k")
			response := httptest.NewRecorder()
			e.ServeHTTP(response, request)
			f.succeed(<-jobResults)
			return response.Code
		}

		jobTime = time.Minute
		f.equal(post(), http.StatusServiceUnavailable)
		f.equal(must(f.CountTickets(f.unchecked)), int64(0))

		jobTime = time.Second
		f.equal(post(), http.StatusOK)
		f.equal(must(f.CountTickets(f.unchecked)), int64(1))
	})
}
