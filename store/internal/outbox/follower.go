package outbox

import (
	"cmp"
	"context"
	"slices"
)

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
func (f *Follower[T]) Close() { f.feed.leave(f.window) }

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
	case f.window.rewinds != f.feed.outbox.rewinds.Load():
		return nil, nil, errExpired
	case f.isLive:
		return f.values, more, nil
	}
	start := f.position
	err = f.readDatabase(ctx)
	if err == nil && f.position == start { // The window is ahead of the database.
		err = errExpired
	}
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
