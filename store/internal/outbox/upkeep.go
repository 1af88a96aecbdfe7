package outbox

import (
	"context"
	"fmt"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	upkeepInterval = 30 * time.Second
	upkeepRows     = 1000

	// isHandled holds for an event that every handler of its model has had.
	isHandled = `NOT EXISTS (SELECT 1 FROM cratewire_event_handlers AS handler
		WHERE handler.model = event.model AND handler.position < event.cratewire_position)`
	// mayGoUnhandled keeps an event that CrateStack left pending until its model has a handler.
	mayGoUnhandled = `(event.cratewire_facts IS NOT NULL
		OR EXISTS (SELECT 1 FROM cratewire_event_handlers AS handler WHERE handler.model = event.model))`
)

// keepUp sweeps until Close. Each round leaves the events since the last one pending, so
// that a handler which is added as the program starts gets them too.
func (o *Outbox) keepUp() {
	failures := failureLog{message: "old events are not deleted"}
	var previousHead int64
	for pause(o.ctx, upkeepInterval) {
		if !o.hasTables.Load() {
			continue
		}
		head, err := o.refresh(o.ctx)
		if err == nil && head > 0 {
			err = o.Sweep(o.ctx, previousHead)
			previousHead = head
		}
		failures.note(o.ctx, err)
	}
}

// Sweep marks the handled events up to a position as delivered, and deletes those that were
// delivered a day ago.
func (o *Outbox) Sweep(ctx context.Context, through int64) error {
	mark := fmt.Sprintf(`UPDATE cratestack_event_outbox SET delivered_at = %s WHERE %s`,
		o.dialect.now, o.aFewHandled("delivered_at IS NULL AND cratewire_position <= $1 AND "+mayGoUnhandled))
	for marked := int64(upkeepRows); marked == upkeepRows; {
		var err error
		marked, err = o.exec(ctx, statement(mark, through))
		if err != nil {
			return err
		}
	}
	for {
		deleted, err := o.deleteOld(ctx)
		if err != nil || deleted < upkeepRows {
			return err
		}
	}
}

func (o *Outbox) aFewHandled(condition string) string {
	return fmt.Sprintf(`event_id IN (SELECT event_id FROM cratestack_event_outbox AS event
		WHERE cratewire_position IS NOT NULL AND %s AND %s LIMIT %d %s)`, condition, isHandled, upkeepRows, o.dialect.skipLocked)
}

// deleteOld notes the last position that it deletes, by which a reader knows that it is too late.
func (o *Outbox) deleteOld(ctx context.Context) (deleted int, err error) {
	remove := `DELETE FROM cratestack_event_outbox WHERE ` + o.aFewHandled("delivered_at < "+o.dialect.dayAgo) + ` RETURNING cratewire_position`
	err = o.pool.WriteApart(ctx, o.lane, func(ctx context.Context, session pool.Session) error {
		var last int64
		err := session.Query(ctx, statement(remove), func(row engine.Row) error {
			last = max(last, row.Int(0))
			deleted++
			return nil
		})
		if err == nil && deleted > 0 {
			_, err = session.Exec(ctx, statement(`UPDATE cratewire_event_state SET expired = $1 WHERE expired < $1`, last))
		}
		return err
	})
	return deleted, err
}
