package outbox

import (
	"cmp"
	"context"
	"slices"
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

	mutex     sync.Mutex
	followers int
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
	f.followers++
	if f.window == nil {
		head, _ := f.outbox.knownHead()
		ctx, stop := context.WithCancel(f.outbox.ctx)
		w := &window[T]{stop: stop, start: head, through: head, changed: make(chan struct{})}
		f.window = w
		f.outbox.spawn(func() { f.fill(ctx, w, head) })
	}
	return f.window
}

func (f *Feed[T]) leave() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.followers--
	if f.followers == 0 {
		f.window.stop()
		f.window = nil
	}
}

// fill adds the events after a position to w, until ctx ends. It outlasts an outage of the database.
func (f *Feed[T]) fill(ctx context.Context, w *window[T], position int64) {
	defer f.outbox.addReader()()
	defer w.add(page{}, nil, true) // The followers then see that the outbox is closed.
	events := f.outbox.newReader(f.model)
	failures := failureLog{message: "subscribers wait, since the events of " + f.model + " cannot be read"}
	for ctx.Err() == nil {
		head, moved := f.outbox.knownHead()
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

// Follower reads a feed from one position on. It holds no connection, and is for one goroutine.
type Follower[T any] struct {
	feed     *Feed[T]
	window   *window[T]
	replay   *reader
	position int64
	// isLive is set if the last read was from the window.
	isLive bool
	values []T
}

// Follow returns a follower of the events after a position from [Outbox.Resume]. Close it.
func (f *Feed[T]) Follow(position int64) *Follower[T] {
	return &Follower[T]{feed: f, window: f.join(), replay: f.outbox.newReader(f.model), position: position}
}

// Close must be called once.
func (f *Follower[T]) Close() { f.feed.leave() }

// Position returns how far the reads have come.
func (f *Follower[T]) Position() int64 { return f.position }

// atOnce is always ready.
var atOnce = func() chan struct{} {
	closed := make(chan struct{})
	close(closed)
	return closed
}()

// Read returns the next events, which may be none and are valid until the next call, and a
// channel that is closed once there may be more.
func (f *Follower[T]) Read(ctx context.Context) (values []T, more <-chan struct{}, err error) {
	clear(f.values)
	f.values = f.values[:0]
	more, f.isLive = f.readWindow()
	switch {
	case f.feed.outbox.ctx.Err() != nil:
		return nil, nil, errClosed
	case f.isLive:
		return f.values, more, nil
	}
	err = f.readDatabase(ctx)
	return f.values, atOnce, err
}

func (f *Follower[T]) readWindow() (more <-chan struct{}, isWithin bool) {
	w := f.window
	w.mutex.RLock()
	defer w.mutex.RUnlock()
	if f.position < w.start {
		return nil, false
	}
	next, _ := slices.BinarySearchFunc(w.entries, f.position+1, func(e entry[T], position int64) int { return cmp.Compare(e.position, position) })
	bytes := 0
	for _, e := range w.entries[next:] {
		if bytes >= pageBytes || len(f.values) == pageEvents {
			return atOnce, true
		}
		f.values = append(f.values, e.value)
		f.position = e.position
		bytes += e.size
	}
	f.position = max(f.position, w.through)
	return w.changed, true
}

func (f *Follower[T]) readDatabase(ctx context.Context) error {
	replays := f.feed.outbox.replays
	if err := replays.Acquire(ctx, 1); err != nil {
		return err
	}
	defer replays.Release(1)
	p, err := f.replay.read(ctx, f.position)
	switch {
	case err != nil:
		return err
	case p.hasGap:
		return errExpired
	}
	for _, event := range p.events {
		f.values = append(f.values, f.feed.decode(event))
	}
	f.position = p.through
	return nil
}

// IsLeftBehind reports whether the window has moved past the follower since its last read.
func (f *Follower[T]) IsLeftBehind() bool {
	f.window.mutex.RLock()
	defer f.window.mutex.RUnlock()
	return f.isLive && f.position < f.window.start
}
