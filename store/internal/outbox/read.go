package outbox

import (
	"context"
	"fmt"
	"strconv"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// A page takes events until it reaches one of these.
const (
	pageBytes  = 64 << 10
	pageEvents = 256
)

var errExpired = apierror.PreconditionFailed("the events after this Last-Event-ID are not kept: subscribe without it, and read the rows again")

// Cursor returns a position as a client gets it.
func Cursor(position int64) string { return strconv.FormatInt(position, 10) }

// Resume returns the position of a cursor, or the head for an empty one. It gives a 412 unless
// every event since then is kept.
func (o *Outbox) Resume(ctx context.Context, cursor string) (int64, error) {
	parsed, err := strconv.ParseUint(cursor, 10, 63)
	if err != nil && cursor != "" {
		return 0, apierror.BadRequest("Last-Event-ID must be an id that this subscription has sent")
	}
	position := int64(parsed)
	head, err := o.refresh(ctx)
	if err != nil || cursor == "" || position == head {
		return head, err
	}
	// The next event shows whether the cursor is too old, is of another database, or someone else deletes events.
	isKept, err := o.exists(ctx, statement(`SELECT 1 FROM cratestack_event_outbox, cratewire_event_state
		WHERE cratewire_position = $1 AND expired < $1 AND coalesce(delivered_at, occurred_at) > `+o.dialect.dayAgo, min(position, head)+1))
	if err == nil && (!isKept || position > head) {
		err = errExpired
	}
	return position, err
}

// reader reads the events of one model in their order.
type reader struct {
	outbox *Outbox
	model  string
	// limit follows the size of the events, so that few are fetched and then left for the next page.
	limit int
}

// page is all events of the model from a position to through.
type page struct {
	events  []Event
	bytes   int
	through int64
	hasMore bool
	// hasGap is set if events that belong to it may have been deleted.
	hasGap bool
}

func (o *Outbox) newReader(model string) *reader { return &reader{outbox: o, model: model, limit: 16} }

func (r *reader) read(ctx context.Context, after int64) (p page, err error) {
	db := r.outbox.pool
	err = db.Read(ctx, db.Lookups, func(ctx context.Context, session pool.Session) error {
		p = page{}
		return session.Query(ctx, statement(r.sql(), r.model, after), func(row engine.Row) error {
			p.add(r.model, after, row)
			return nil
		})
	})
	if err != nil {
		return page{}, err
	}
	switch {
	case p.hasMore:
		r.limit = max(r.limit/2, 1)
	case len(p.events) == r.limit:
		p.hasMore = true
		if p.bytes < pageBytes/2 {
			r.limit = min(2*r.limit, pageEvents)
		}
	}
	if p.hasMore {
		p.through = p.events[len(p.events)-1].Position
	}
	return p, nil
}

// sql gives at least one row. The head and the events are of one moment, so none lies between them.
func (r *reader) sql() string {
	return fmt.Sprintf(`SELECT %s, expired, cratewire_position, event_id, operation, occurred_at, %s, coalesce(cratewire_facts, '')
		FROM cratewire_event_state LEFT JOIN (
			SELECT cratewire_position, event_id, operation, occurred_at, payload, cratewire_facts FROM cratestack_event_outbox
			WHERE model = $1 AND cratewire_position > $2 ORDER BY cratewire_position LIMIT %d) AS event ON TRUE
		ORDER BY cratewire_position`, r.outbox.dialect.head, r.outbox.pool.Engine.Result("payload", jsonType), r.limit)
}

func (p *page) add(model string, after int64, row engine.Row) {
	const head, expired, position, id, operation, occurredAt, payload, facts = 0, 1, 2, 3, 4, 5, 6, 7
	p.through = max(row.Int(head), after)
	p.hasGap = row.Int(expired) > after
	if row.IsNull(position) {
		return
	}
	if p.bytes >= pageBytes {
		p.hasMore = true
		return
	}
	event := Event{
		ID:         row.UUID(id),
		Position:   row.Int(position),
		OccurredAt: row.Time(occurredAt),
		Model:      model,
		Operation:  row.Text(operation),
		Payload:    row.Text(payload),
		Facts:      row.Text(facts),
	}
	p.events = append(p.events, event)
	p.bytes += event.size()
}

// size is about how much memory the event takes once it is decoded. Facts are many small values.
func (e Event) size() int { return len(e.Payload) + 8*len(e.Facts) }
