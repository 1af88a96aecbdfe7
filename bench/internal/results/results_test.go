package results_test

import (
	"slices"
	"testing"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
)

func TestMisses(t *testing.T) {
	figure := func(name string, kind contenders.Kind, nanoseconds float64) results.Figure {
		return results.Figure{Name: name, Title: name, Kind: kind, Cost: results.Cost{Nanoseconds: nanoseconds}}
	}
	row := func(target, generated, handWritten float64) []results.Row {
		return []results.Row{{Title: "get", Target: target, Figures: []results.Figure{
			figure("routes", contenders.Generated, generated),
			figure("plain", contenders.HandWritten, handWritten),
			figure(contenders.Huma, contenders.Peer, 3000),
			figure("ogen", contenders.Peer, 1000),
		}}}
	}
	cases := map[string]struct {
		run  results.Results
		want []string
	}{
		"exactly on target":           {results.Results{Rows: row(2, 500, 2000)}, nil},
		"short of the fastest peer":   {results.Results{Rows: row(2, 501, 2000)}, []string{"get: routes"}},
		"short of 1.5 times Huma":     {results.Results{Rows: row(2, 500, 2001)}, []string{"get: plain"}},
		"a row that only informs":     {results.Results{Rows: row(0, 9000, 9000)}, nil},
		"a row that was not measured": {results.Results{Rows: []results.Row{{Title: "list", Target: 1.4, Skipped: "no wrk"}}}, []string{"list: no wrk"}},
		"checks": {results.Results{Checks: []results.Check{
			{Title: "within", Value: 3, Limit: 3}, {Title: "over", Value: 4, Limit: 3},
		}}, []string{"over"}},
	}
	for name, c := range cases {
		if got := c.run.Misses(); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
