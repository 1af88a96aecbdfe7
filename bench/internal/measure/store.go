package measure

import (
	"context"
	"fmt"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/posts"
	"github.com/cratewire/cratewire/bench/internal/results"
)

const (
	postCount = 10_000
	// postsTolerance is what counts as "the same" at ten times the rows.
	postsTolerance = 1.15
)

// StoreGrowth is the name of the probe of the store.
const StoreGrowth = "store-growth"

// StoreRow is a [Row] that reads PostgreSQL.
type StoreRow struct {
	Name, Title string
	Target      float64
	task        posts.Task
}

// StoreRows returns every such row.
func StoreRows() []StoreRow {
	return []StoreRow{
		{"store-get", "get one", 1, posts.Get()},
		{"store-list", "list 100", 1.5, posts.List(false)},
		{"store-include", "list 100 with each author", 1.4, posts.List(true)},
	}
}

// StoreRun is the part of a run that needs a database.
type StoreRun struct {
	Rows       []StoreRow
	Contenders []posts.Contender
	Growth     bool
	Keyed      bool
}

// Measure starts PostgreSQL, and stops it again. Where that cannot start, the rows are skipped.
func (s StoreRun) Measure(plan Plan, announce func(name string)) (results.Results, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	server, err := posts.Start(ctx)
	if err != nil {
		return s.skipped(err)
	}
	defer server.Close()
	url, err := server.NewDatabase(ctx, postCount)
	if err != nil {
		return results.Results{}, err
	}
	measured := results.Results{Setting: plan.storeSetting(ctx, url)}
	for _, row := range s.Rows {
		announce(row.Name)
		figures, err := row.measure(ctx, plan, url, s.Contenders)
		if err != nil {
			return measured, fmt.Errorf("%s: %w", row.Name, err)
		}
		measured.Rows = append(measured.Rows, figures)
	}
	if s.Growth {
		announce(StoreGrowth)
		measured.Checks, err = probeGrowth(ctx, plan, server, url)
		if err != nil {
			return measured, err
		}
	}
	if s.Keyed {
		announce(StoreKeyed)
		checks, err := probeKeyed(ctx, plan, server)
		if err != nil {
			return measured, fmt.Errorf("%s: %w", StoreKeyed, err)
		}
		measured.Checks = append(measured.Checks, checks...)
	}
	return measured, nil
}

func (s StoreRun) skipped(cause error) (measured results.Results, err error) {
	if len(s.Rows) == 0 {
		return measured, cause
	}
	for _, row := range s.Rows {
		skipped := row.empty()
		skipped.Skipped = cause.Error()
		measured.Rows = append(measured.Rows, skipped)
	}
	return measured, nil
}

func (r StoreRow) empty() results.Row {
	return results.Row{Name: r.Name, Title: r.Title, Unit: results.Time, Target: r.Target}
}

func (r StoreRow) measure(ctx context.Context, plan Plan, url string, field []posts.Contender) (results.Row, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	row := r.empty()
	var trials []*Trial
	for _, contender := range field {
		trial, err := r.prepare(ctx, contender, url)
		if err != nil {
			return row, fmt.Errorf("%s: %w", contender.Name, err)
		}
		trials = append(trials, trial)
	}
	costs, err := plan.median(trials...)
	for i, cost := range costs {
		row.Figures = append(row.Figures, results.Figure{Name: field[i].Name, Title: field[i].Title, Kind: field[i].Kind, Cost: cost})
	}
	return row, err
}

func (r StoreRow) prepare(ctx context.Context, contender posts.Contender, url string) (*Trial, error) {
	handler, err := contender.Serve(ctx, url)
	if err == nil && contender.Kind != contenders.Floor {
		err = r.task.Verify(handler)
	}
	replay := newReplay(handler, r.task.Call)
	// As under net/http, the request can be cancelled, which a driver has to watch for.
	replay.request = replay.request.WithContext(ctx)
	return replay.trial(), err
}

func probeGrowth(ctx context.Context, plan Plan, server *posts.Server, small string) ([]results.Check, error) {
	large, err := server.NewDatabase(ctx, 10*postCount)
	if err != nil {
		return nil, err
	}
	var checks []results.Check
	for _, row := range StoreRows()[:2] {
		trials := make([]*Trial, 2)
		for i, url := range []string{small, large} {
			trials[i], err = row.prepare(ctx, posts.Store(), url)
			if err != nil {
				return nil, err
			}
		}
		costs, err := plan.median(trials...)
		if err != nil {
			return nil, err
		}
		checks = append(checks, results.Check{
			Title: "Time to " + row.Title + " of 100,000 posts, over that of 10,000",
			Value: round(costs[1].Nanoseconds / costs[0].Nanoseconds),
			Limit: postsTolerance,
		})
	}
	return checks, nil
}
