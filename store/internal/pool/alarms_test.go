package pool

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestEachAlarmRingsOnTimeUnlessItIsCleared(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var a alarms
		start := time.Now()
		rung := make(chan time.Duration, 4)
		ring := func() { rung <- time.Since(start) }

		first := a.set(ring)
		time.Sleep(probeInterval / 4)
		second := a.set(ring)
		time.Sleep(probeInterval / 4)
		a.set(ring)
		a.clear(first)
		time.Sleep(2 * probeInterval) // The timer stops meanwhile.
		a.set(ring)
		a.clear(second)

		got := []time.Duration{<-rung, <-rung, <-rung}
		want := []time.Duration{probeInterval * 5 / 4, probeInterval * 3 / 2, probeInterval * 7 / 2}
		if !slices.Equal(got, want) {
			t.Errorf("rang at %v, want %v", got, want)
		}
	})
}
