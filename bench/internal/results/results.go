// Package results holds the figures of one run, and judges them against the targets.
package results

import (
	"cmp"
	"slices"

	"github.com/cratewire/cratewire/bench/internal/contenders"
)

// HandWrittenTarget is the speed-up over Huma that hand-written types must reach, in each row that has a target.
const HandWrittenTarget = 1.5

// Results is one run, and the form of results.json.
type Results struct {
	Setting []Fact  `json:"setting"`
	Rows    []Row   `json:"rows"`
	Checks  []Check `json:"checks"`
	// Store is the rows that read a database, which can be measured on their own. It may be nil.
	Store *Results `json:"store,omitempty"`
}

// Fact is one thing about the machine, the versions or the length of a run.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Unit is how a row's figures are shown.
type Unit string

// The units. Time is that of the rows that run in process.
const (
	Time              Unit = "time"
	ItemsPerSecond    Unit = "items/s"
	RequestsPerSecond Unit = "requests/s"
)

// Row is one piece of work, done by every contender that can.
type Row struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	Unit  Unit   `json:"unit"`
	// Target is the speed-up to reach over the fastest peer, or 0 for a row that only informs.
	Target  float64  `json:"target"`
	Figures []Figure `json:"figures"`
	// Skipped says why there are no figures.
	Skipped string `json:"skipped,omitempty"`
}

// Figure is a contender's median round.
type Figure struct {
	Name  string          `json:"name"`
	Title string          `json:"title"`
	Kind  contenders.Kind `json:"kind"`
	Cost
}

// Cost is that of one request, or of one item of a stream. Rows driven by wrk count no allocations.
type Cost struct {
	Nanoseconds float64 `json:"nanoseconds"`
	Allocations float64 `json:"allocations"`
	Bytes       float64 `json:"bytes"`
}

// Check is a measured value that must not exceed its limit.
type Check struct {
	Title string  `json:"title"`
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
}

// Met reports whether the value is within the limit.
func (c Check) Met() bool {
	return c.Value <= c.Limit
}

// Ratio is how many times as fast as a peer a figure is.
type Ratio struct {
	Value float64
	// Target is 0 where there is none.
	Target float64
}

// Met reports whether the ratio reaches its target.
func (r Ratio) Met() bool {
	return r.Value >= r.Target
}

// Figure returns the figure of the contender with this name.
func (r Row) Figure(name string) (Figure, bool) {
	i := slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == name })
	if i < 0 {
		return Figure{}, false
	}
	return r.Figures[i], true
}

// FastestPeer returns the best figure that is not Cratewire's.
func (r Row) FastestPeer() (Figure, bool) {
	peers := slices.DeleteFunc(slices.Clone(r.Figures), func(f Figure) bool { return f.Kind != contenders.Peer })
	if len(peers) == 0 {
		return Figure{}, false
	}
	return slices.MinFunc(peers, func(a, b Figure) int { return cmp.Compare(a.Nanoseconds, b.Nanoseconds) }), true
}

// Ratio compares generated types with the fastest peer, and hand-written ones with Huma.
// It returns false for a peer's figure, and where the row lacks the one to compare with.
func (r Row) Ratio(figure Figure) (Ratio, bool) {
	switch figure.Kind {
	case contenders.Generated:
		peer, ok := r.FastestPeer()
		return Ratio{peer.Nanoseconds / figure.Nanoseconds, r.Target}, ok
	case contenders.HandWritten:
		huma, ok := r.Figure(contenders.Huma)
		ratio := Ratio{Value: huma.Nanoseconds / figure.Nanoseconds}
		if r.Target > 0 {
			ratio.Target = HandWrittenTarget
		}
		return ratio, ok
	}
	return Ratio{}, false
}

// Misses names every target and limit that the run did not meet. A target that was not measured is not met.
func (r Results) Misses() []string {
	var misses []string
	for _, row := range r.Rows {
		if row.Skipped != "" && row.Target > 0 {
			misses = append(misses, row.Title+": "+row.Skipped)
		}
		for _, figure := range row.Figures {
			if ratio, ok := row.Ratio(figure); ok && !ratio.Met() {
				misses = append(misses, row.Title+": "+figure.Title)
			}
		}
	}
	for _, check := range r.Checks {
		if !check.Met() {
			misses = append(misses, check.Title)
		}
	}
	if r.Store != nil {
		misses = append(misses, r.Store.Misses()...)
	}
	return misses
}
