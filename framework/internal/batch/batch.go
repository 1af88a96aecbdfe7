// Package batch sends a sequence's items so that those of a fast producer share
// writes, and those of a slow one do not wait.
package batch

import (
	"fmt"
	"sync"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
)

const (
	// Size is how many waiting bytes are sent at once.
	Size = 64 << 10
	// maxDelay is how long an item waits for others.
	maxDelay = time.Millisecond
)

// Output takes the bytes to send. It is also called from a timer's goroutine, but
// never twice at a time.
type Output func([]byte) error

// Sender passes a writer's bytes on. One goroutine starts it, appends and stops it.
type Sender struct {
	items  *framing.Writer
	output Output
	hold   int
	// timer is nil while items are held, when there is nothing to lock against.
	timer *time.Timer

	mutex   sync.Mutex
	armed   bool
	started bool
	stopped bool
	// silence, unless nil, runs out once nothing has been sent for maxSilence.
	silence    *time.Timer
	maxSilence time.Duration
	err        error
}

// Start has the sender send nothing until more than hold bytes wait. With a hold of
// zero its first send comes at once, even if it is empty.
func (s *Sender) Start(items *framing.Writer, hold int, output Output) {
	s.items = items
	s.hold = hold
	s.output = output
	if hold == 0 {
		s.startTimer()
	}
}

// KeepAlive sends filler whenever nothing has been sent for so long. It does nothing
// while items are held.
func (s *Sender) KeepAlive(maxSilence time.Duration, filler []byte) {
	if s.timer == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.maxSilence = maxSilence
	s.silence = time.AfterFunc(maxSilence, func() { s.onTimer(func() { s.send(filler) }) })
}

// Append adds an item. It fails if the item cannot be encoded or a send failed.
func (s *Sender) Append(encode codecs.Encoder, pointer any) error {
	if s.timer == nil {
		if err := s.items.Append(encode, pointer); err != nil || s.items.Len() <= s.hold {
			return err
		}
		s.flush()
		if s.err != nil {
			return s.err
		}
		s.startTimer()
		return nil
	}

	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.err != nil {
		return s.err
	}
	if err := s.items.Append(encode, pointer); err != nil {
		return err
	}
	if s.items.Len() >= Size {
		s.flush()
	} else if !s.armed {
		s.armed = true
		s.timer.Reset(maxDelay)
	}
	return s.err
}

// Stop hands the writer back, with whatever still waits in it. It returns the
// error of a send that failed.
func (s *Sender) Stop() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stopped = true
	if s.timer != nil {
		s.timer.Stop()
	}
	if s.silence != nil {
		s.silence.Stop()
	}
	return s.err
}

func (s *Sender) startTimer() {
	s.armed = true
	s.timer = time.AfterFunc(maxDelay, s.flushLate)
}

func (s *Sender) flushLate() {
	s.onTimer(func() {
		s.armed = false
		if s.items.Len() > 0 || !s.started {
			s.flush()
		}
	})
}

// onTimer does work on a timer's goroutine, unless the sending has ended.
func (s *Sender) onTimer(work func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		// Nothing above that goroutine would catch a writer that panics.
		if cause := recover(); cause != nil {
			s.err = fmt.Errorf("panic while sending: %v", cause)
		}
	}()
	if !s.stopped && s.err == nil {
		work()
	}
}

func (s *Sender) flush() { s.send(s.items.Take()) }

func (s *Sender) send(data []byte) {
	s.started = true
	s.err = s.output(data)
	if s.silence != nil {
		s.silence.Reset(s.maxSilence)
	}
}
