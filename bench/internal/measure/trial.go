package measure

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/cratewire/cratewire/bench/internal/results"
)

// Plan says how long to measure.
type Plan struct {
	Rounds int
	// Turn is the time that each contender gets in a round. wrk rounds it up to whole seconds.
	Turn time.Duration
}

// wrkRounds is fewer than Rounds, since a turn of wrk takes a second at least.
func (p Plan) wrkRounds() int { return (p.Rounds + 4) / 5 }

// median gives every trial a turn in each round, and returns the cost in its middle one.
// The order rotates, so that a drift in the machine's speed favours nobody.
func (p Plan) median(trials ...*Trial) ([]results.Cost, error) {
	turns := make([][]results.Cost, len(trials))
	for round := range p.Rounds {
		for turn := range trials {
			i := (round + turn) % len(trials)
			runtime.GC() // nobody collects another's garbage
			cost, err := trials[i].Run(p.Turn)
			if err != nil {
				return nil, err
			}
			turns[i] = append(turns[i], cost)
		}
	}
	medians := make([]results.Cost, len(trials))
	for i, costs := range turns {
		slices.SortFunc(costs, func(a, b results.Cost) int { return cmp.Compare(a.Nanoseconds, b.Nanoseconds) })
		medians[i] = costs[len(costs)/2]
	}
	return medians, nil
}

// Trial is one contender, set up for one row.
type Trial struct {
	// Once makes one request and checks its status. It is nil where wrk makes the requests.
	Once func() error
	// Items is how many items a request's cost is divided among.
	Items int

	run   func(time.Duration) (results.Cost, error) // nil to repeat Once
	close func()
}

// Close stops the trial's server, if it has one.
func (t *Trial) Close() {
	if t.close != nil {
		t.close()
	}
}

// Run works for at least the duration, and returns the mean cost.
func (t *Trial) Run(duration time.Duration) (results.Cost, error) {
	if t.run != nil {
		return t.run(duration)
	}
	return t.repeat(duration)
}

func (t *Trial) repeat(duration time.Duration) (results.Cost, error) {
	// A collection empties pools, which one request fills again.
	if err := t.Once(); err != nil {
		return results.Cost{}, err
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	var requests int
	var elapsed time.Duration
	start := time.Now()
	for elapsed < duration {
		// Batches grow, so that reading the clock costs nothing that shows.
		batch := 1 + requests/16
		for range batch {
			if err := t.Once(); err != nil {
				return results.Cost{}, err
			}
		}
		requests += batch
		elapsed = time.Since(start)
	}
	runtime.ReadMemStats(&after)

	each := func(total uint64) float64 { return round(float64(total) / float64(requests*t.Items)) }
	return results.Cost{
		Nanoseconds: each(uint64(elapsed)),
		Allocations: each(after.Mallocs - before.Mallocs),
		Bytes:       each(after.TotalAlloc - before.TotalAlloc),
	}, nil
}

// round keeps two decimals, which is more than any figure is good for.
func round(value float64) float64 {
	return math.Round(value*100) / 100
}
