package outbox

import (
	"context"
	"sync"
	"time"
)

// A window keeps the latest events until it passes one of these.
const (
	windowEvents = 1024
	windowBytes  = 4 << 20
)

// Feed reads each event of a model once, for all who follow it in this process. It waits for none of
// them: one who is behind its window reads from the database.
type Feed[T any] struct {
	outbox *Outbox
	model  string
	decode func(Event) T

	mutex sync.Mutex
	// window is nil while there are no followers.
	window *window[T]
}

// NewFeed returns a feed whose followers share what decode returns.
func NewFeed[T any](o *Outbox, model string, decode func(Event) T) *Feed[T] {
	return &Feed[T]{outbox: o, model: model, decode: decode}
}

// window has every event of the model after the position start, up to through.
type window[T any] struct {
	stop context.CancelFunc
	// rewinds is the outbox's count when the window began. After another, its positions mean nothing.
	rewinds int64
	// The feed's mutex guards followers.
	followers int

	mutex          sync.RWMutex
	start, through int64
	entries        []entry[T]
	bytes          int
	// changed is closed and replaced when there is more to read.
	changed chan struct{}
}

type entry[T any] struct {
	position int64
	size     int
	value    T
}

func (f *Feed[T]) join() *window[T] {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if rewinds := f.outbox.rewinds.Load(); f.window == nil || f.window.rewinds != rewinds {
		head, _ := f.outbox.knownHead()
		ctx, stop := context.WithCancel(f.outbox.ctx)
		w := &window[T]{stop: stop, rewinds: rewinds, start: head, through: head, changed: make(chan struct{})}
		f.window = w
		f.outbox.spawn(func() { f.fill(ctx, w, head) })
	}
	f.window.followers++
	return f.window
}

func (f *Feed[T]) leave(w *window[T]) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	w.followers--
	if w.followers > 0 {
		return
	}
	w.stop()
	if f.window == w {
		f.window = nil
	}
}

// fill adds the events after a position to w, until ctx ends. It outlasts an outage of the database.
func (f *Feed[T]) fill(ctx context.Context, w *window[T], position int64) {
	defer f.outbox.addReader()()
	defer w.add(page{}, nil, true) // The followers then see why it has ended.
	events := f.outbox.newReader(f.model)
	failures := failureLog{message: "subscribers wait, since the events of " + f.model + " cannot be read"}
	for ctx.Err() == nil {
		head, moved := f.outbox.knownHead()
		if w.rewinds != f.outbox.rewinds.Load() {
			return
		}
		var retry <-chan time.Time
		if head > position {
			p, err := events.read(ctx, position)
			failures.note(ctx, err)
			if err == nil {
				w.add(p, f.entriesOf(p), p.hasGap || len(p.events) > 0)
				position = p.through
			}
			if p.hasMore {
				continue
			}
			retry = time.After(slowPoll)
		}
		select {
		case <-moved:
		case <-retry:
		case <-ctx.Done():
		}
	}
}

func (f *Feed[T]) entriesOf(p page) []entry[T] {
	entries := make([]entry[T], len(p.events))
	for i, event := range p.events {
		entries[i] = entry[T]{position: event.Position, size: event.size(), value: f.decode(event)}
	}
	return entries
}

func (w *window[T]) add(p page, entries []entry[T], wakesFollowers bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.entries = append(w.entries, entries...)
	w.bytes += p.bytes
	w.through = max(w.through, p.through)
	for len(w.entries) > len(entries) && (len(w.entries) > windowEvents || w.bytes > windowBytes) {
		w.start = max(w.start, w.entries[0].position)
		w.bytes -= w.entries[0].size
		w.entries[0] = entry[T]{}
		w.entries = w.entries[1:]
	}
	if p.hasGap {
		w.start = w.through // The followers then find the gap in the database.
	}
	if wakesFollowers {
		close(w.changed)
		w.changed = make(chan struct{})
	}
}
