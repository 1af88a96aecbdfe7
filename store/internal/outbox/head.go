package outbox

import (
	"context"
	"fmt"
	"time"

	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

const (
	channel = "cratewire_events"

	// With notifications, polling only finds the events of a process that died after its commit.
	slowPoll = time.Second
	fastPoll = 200 * time.Millisecond
	// gatherTime lets the events of busy writers share one numbering.
	gatherTime = 5 * time.Millisecond

	// migrationsTable is there once the database has been migrated.
	migrationsTable = "goose_db_version"
	numberedRows    = 1000
)

// These run on PostgreSQL only.
var (
	// A process that freezes while it has this lock loses it after five seconds. The other settings
	// keep a plan that is made while the outbox is small from reading all of it later.
	lockHead = `SELECT head, set_config('idle_in_transaction_session_timeout', '5000', true), set_config('enable_seqscan', 'off', true),
		set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true) FROM cratewire_event_state FOR UPDATE`
	// The events of one row are in the order of their serials, since its writers take turns.
	numberEvents = fmt.Sprintf(`UPDATE cratestack_event_outbox AS event SET cratewire_position = $1::bigint + next.place
		FROM (SELECT event_id, row_number() OVER (ORDER BY cratewire_serial) AS place FROM (
			SELECT event_id, cratewire_serial FROM cratestack_event_outbox
			WHERE cratewire_position IS NULL AND cratewire_serial <> 0 ORDER BY cratewire_serial LIMIT %d FOR UPDATE) AS oldest) AS next
		WHERE event.event_id = next.event_id`, numberedRows)
	moveHead = `WITH moved AS (UPDATE cratewire_event_state SET head = $1 WHERE id = 1) SELECT pg_notify('` + channel + `', '')`
)

// wake has the head looked at soon.
func (o *Outbox) wake() {
	select {
	case o.wakeups <- struct{}{}:
	default:
	}
}

// watchHead numbers events and follows the head, until Close.
func (o *Outbox) watchHead() {
	failures := failureLog{message: "events wait, since the outbox cannot be used"}
	for {
		err := o.refreshIfMigrated()
		failures.note(o.ctx, err)
		var poll <-chan time.Time
		switch hasReaders := o.readers.Load() > 0; {
		case err == nil && hasReaders && o.listen == nil:
			poll = time.After(fastPoll)
		case err != nil || hasReaders || !o.hasTables.Load():
			poll = time.After(slowPoll)
		}
		if !pause(o.ctx, gatherTime) {
			return
		}
		select {
		case <-o.wakeups:
		case <-poll:
		case <-o.ctx.Done():
			return
		}
	}
}

// refreshIfMigrated leaves an empty database alone. With the tables, Migrate would take it for CrateStack's.
func (o *Outbox) refreshIfMigrated() error {
	if !o.hasTables.Load() {
		isMigrated, err := o.exists(o.ctx, statement(o.dialect.hasTable, migrationsTable))
		if err != nil {
			return err
		}
		hasTables, err := o.exists(o.ctx, statement(o.dialect.hasTable, stateTable))
		if err != nil || !isMigrated && !hasTables {
			return err
		}
	}
	_, err := o.refresh(o.ctx)
	return err
}

// refresh returns the head, once every event that was committed before the call has its position.
func (o *Outbox) refresh(ctx context.Context) (head int64, err error) {
	if err := o.prepare(); err != nil {
		return 0, err
	}
	known, _ := o.knownHead()
	var hasMore bool
	err = o.query(ctx, statement("SELECT "+o.dialect.head+", "+o.dialect.hasUnnumbered), func(row engine.Row) {
		head = row.Int(0)
		hasMore = row.Bool(1)
	})
	if err == nil && head < known {
		o.rewind(known, head)
	}
	for err == nil {
		o.setHead(head)
		if !hasMore {
			break
		}
		head, hasMore, err = o.number(ctx)
	}
	return head, err
}

// number gives positions to the oldest events that are committed and have none.
func (o *Outbox) number(ctx context.Context) (head int64, hasMore bool, err error) {
	err = o.pool.WriteApart(ctx, o.lane, func(ctx context.Context, session pool.Session) error {
		err := session.Query(ctx, statement(lockHead), func(row engine.Row) error {
			head = row.Int(0)
			return nil
		})
		if err != nil {
			return err
		}
		count, err := session.Exec(ctx, statement(numberEvents, head))
		if err != nil || count == 0 {
			return err
		}
		head += count
		hasMore = count == numberedRows
		_, err = session.Exec(ctx, statement(moveHead, head))
		return err
	})
	return head, hasMore, err
}

func (o *Outbox) setHead(head int64) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if head > o.head {
		o.moveTo(head)
	}
}

// rewind is for a database that has lost events, and will give their positions to others.
func (o *Outbox) rewind(known, head int64) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.head >= known { // Else another call has seen it first.
		o.rewinds.Add(1)
		o.moveTo(head)
	}
}

// moveTo needs the mutex.
func (o *Outbox) moveTo(head int64) {
	o.head = head
	close(o.moved)
	o.moved = make(chan struct{})
}

// knownHead also returns a channel that is closed when the head moves on.
func (o *Outbox) knownHead() (head int64, moved <-chan struct{}) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.head, o.moved
}

// addReader has the head followed until remove is called.
func (o *Outbox) addReader() (remove func()) {
	o.readers.Add(1)
	o.wake()
	if o.listen != nil {
		o.listenOnce.Do(func() { o.spawn(o.keepListening) })
	}
	return func() { o.readers.Add(-1) }
}

func (o *Outbox) keepListening() {
	failures := failureLog{message: "the events of other replicas come later, since LISTEN fails"}
	for {
		err := o.listen(o.ctx, channel, func() {
			failures.note(o.ctx, nil)
			o.wake()
		})
		failures.note(o.ctx, err)
		if !pause(o.ctx, slowPoll) {
			return
		}
	}
}
