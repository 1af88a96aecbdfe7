package pool

import (
	"container/list"
	"sync"
	"time"
)

// alarms does what time.AfterFunc(probeInterval, ring) would, with one timer for all calls.
// Nearly every call ends long before that, and a timer of its own would add about 5% to a
// get by key. The zero value is ready.
type alarms struct {
	mutex sync.Mutex
	// pending holds an *alarm for each running call, the oldest first.
	pending  list.List
	hasTimer bool
}

type alarm struct {
	due  time.Time
	ring func()
}

// set has ring called in a goroutine of its own after probeInterval, unless it is cleared before.
func (a *alarms) set(ring func()) *list.Element {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if !a.hasTimer {
		a.hasTimer = true
		time.AfterFunc(probeInterval, a.ringDue)
	}
	return a.pending.PushBack(&alarm{due: time.Now().Add(probeInterval), ring: ring})
}

// clear does nothing for an alarm that has rung.
func (a *alarms) clear(set *list.Element) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.pending.Remove(set)
}

func (a *alarms) ringDue() {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for a.pending.Len() > 0 {
		oldest := a.pending.Front().Value.(*alarm)
		if wait := time.Until(oldest.due); wait > 0 {
			time.AfterFunc(wait, a.ringDue)
			return
		}
		a.pending.Remove(a.pending.Front())
		go oldest.ring()
	}
	a.hasTimer = false
}
