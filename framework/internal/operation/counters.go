package operation

import (
	"net/http"
	"sync/atomic"
)

const (
	firstErrorStatus = http.StatusBadRequest
	lastErrorStatus  = 599
)

// Counters is what a route has answered since the process began. It is safe for concurrent use.
type Counters struct {
	// NotAcceptable and UnsupportedMediaType count what negotiation refused, and not
	// a handler's errors with those statuses.
	NotAcceptable, UnsupportedMediaType atomic.Uint64

	byType   []outcomes
	byStatus [lastErrorStatus - firstErrorStatus + 1]atomic.Uint64
}

type outcomes struct{ successes, errors atomic.Uint64 }

// NoType is the index of the type of a response that was sent before one was negotiated.
const NoType = -1

// NewCounters returns counters for a route with this many response types.
func NewCounters(types int) *Counters { return &Counters{byType: make([]outcomes, types)} }

// Count records a response. A success costs one atomic addition, and an error two.
func (c *Counters) Count(typeIndex, status int) {
	isError := status >= firstErrorStatus
	if isError && status <= lastErrorStatus {
		c.byStatus[status-firstErrorStatus].Add(1)
	}
	switch {
	case typeIndex == NoType:
	case isError:
		c.byType[typeIndex].errors.Add(1)
	default:
		c.byType[typeIndex].successes.Add(1)
	}
}

// OfType returns how many responses had the type, with a status below 400 and from 400 on.
func (c *Counters) OfType(typeIndex int) (successes, errors uint64) {
	return c.byType[typeIndex].successes.Load(), c.byType[typeIndex].errors.Load()
}

// Errors returns the count of each error status that was sent.
func (c *Counters) Errors() map[int]uint64 {
	counts := map[int]uint64{}
	for i := range c.byStatus {
		if count := c.byStatus[i].Load(); count > 0 {
			counts[firstErrorStatus+i] = count
		}
	}
	return counts
}
