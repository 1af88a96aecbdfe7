package store_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
)

func TestATimeoutUndoesAKeyedWriteAndFreesItsKey(t *testing.T) {
	onBoth(t, func(f fixture) {
		var runs atomic.Int32
		run := func(ctx context.Context) (int64, error) {
			_, err := f.newTicket(ctx)
			if runs.Add(1) == 1 {
				<-ctx.Done()
				return f.newTicket(ctx)
			}
			return 5, err
		}
		f.serve(run, framework.WithTimeout(200*time.Millisecond)).expect("POST /run", "k", "", "504")
		f.expectRows("tickets", 0)
		f.serve(run).expect("POST /run", "k", "", "200 5")
		f.expectRows("tickets", 1)
	})
}

func TestMoreKeyedRequestsThanConnections(t *testing.T) {
	onBoth(t, func(f fixture) {
		const requests = 60
		r := f.serve(func(ctx context.Context) (int64, error) {
			if _, err := f.CountTickets(ctx); err != nil {
				return 0, err
			}
			time.Sleep(20 * time.Millisecond) // The claim becomes a lease.
			if _, err := f.newTicket(ctx); err != nil {
				return 0, err
			}
			return f.CountTickets(ctx)
		})
		var all sync.WaitGroup
		for i := range requests {
			all.Go(func() { r.expect("POST /run", fmt.Sprint(i), "", "200") })
		}
		all.Wait()
		f.expectRows("tickets", requests)
	})
}
