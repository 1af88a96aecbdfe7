package testevents

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store"
)

func TestAKeyedRequestHasRecordsOnlyIfItCommits(t *testing.T) {
	onBoth(t, func(r replica) {
		var runs int64
		framework.Handle(r.api, "POST /run", func(ctx context.Context, _ struct{}) (int64, error) {
			runs++
			_, err := r.CreateNote(store.Unchecked(ctx), CreateNoteInput{ID: runs, Owner: "ann"})
			if runs == 1 {
				return 0, errors.New("no luck")
			}
			return runs, err
		})
		next := follow(r, r.client("ann").SubscribeNotes, "0")
		for _, want := range []int{http.StatusInternalServerError, http.StatusOK, http.StatusOK} {
			request := httptest.NewRequestWithContext(r.Context(), http.MethodPost, "/run", nil)
			request.Header.Set("Idempotency-Key", "k")
			response := httptest.NewRecorder()
			r.server.Config.Handler.ServeHTTP(response, request)
			r.equal(response.Code, want)
		}
		r.equal(next().Data.ID, int64(2))
		r.expectRecords(1)
	})
}
