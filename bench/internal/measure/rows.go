// Package measure times the contenders.
package measure

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
)

const (
	listLength   = 100
	streamLength = 10_000
	gottenID     = 42
)

// ErrUnable is the error of a contender that lacks a row's format, or streams.
var ErrUnable = errors.New("the contender cannot do this row")

// Row is a piece of work to compare the contenders on.
type Row struct {
	Name, Title string
	Unit        results.Unit
	// Target is the speed-up to reach over the fastest peer, or 0.
	Target float64
	// Prepare sets a contender up and checks its answer. It may return [ErrUnable].
	Prepare func(contenders.Contender) (*Trial, error)
}

// Rows returns every row, in the order of the chart, which has three to a line.
func Rows() []Row {
	const json, binary = contenders.JSON, contenders.Binary
	return []Row{
		{Name: "get-json", Title: "get, JSON", Unit: results.Time, Target: 1.6, Prepare: calling(get, json, inProcess)},
		{Name: "list-json", Title: "list 100, JSON", Unit: results.Time, Target: 4, Prepare: calling(list(listLength), json, inProcess)},
		{Name: "post-json", Title: "post, JSON", Unit: results.Time, Target: 1.6, Prepare: calling(post, json, inProcess)},
		{Name: "get-binary", Title: "get, binary", Unit: results.Time, Target: 1.6, Prepare: calling(get, binary, inProcess)},
		{Name: "list-binary", Title: "list 100, binary", Unit: results.Time, Target: 2.5, Prepare: calling(list(listLength), binary, inProcess)},
		{Name: "post-binary", Title: "post, binary", Unit: results.Time, Target: 1.9, Prepare: calling(post, binary, inProcess)},
		{Name: "wrk-get", Title: "get, JSON, with wrk", Unit: results.RequestsPerSecond, Prepare: calling(get, json, withWrk)},
		{Name: "wrk-list", Title: "list 100, JSON, with wrk", Unit: results.RequestsPerSecond, Target: 1.4, Prepare: calling(list(listLength), json, withWrk)},
		{Name: "stream", Title: "server stream, binary", Unit: results.ItemsPerSecond, Target: 10, Prepare: streaming},
	}
}

// task says what to serve, what to ask, and what the answer must hold.
type task func(contenders.Dialect) (served []work.Product, call contenders.Call, want []work.Product)

func get(dialect contenders.Dialect) ([]work.Product, contenders.Call, []work.Product) {
	return work.Products(listLength), dialect.Get(gottenID), []work.Product{work.NewProduct(gottenID)}
}

func list(length int) task {
	return func(dialect contenders.Dialect) ([]work.Product, contenders.Call, []work.Product) {
		return work.Products(length), dialect.List(), work.Products(length)
	}
}

func post(dialect contenders.Dialect) ([]work.Product, contenders.Call, []work.Product) {
	product := work.NewProduct(listLength + 1)
	return work.Products(listLength), dialect.Post(product), []work.Product{product}
}

// driver repeats a call.
type driver func(http.Handler, contenders.Call) (*Trial, error)

func calling(task task, format contenders.Format, drive driver) func(contenders.Contender) (*Trial, error) {
	return func(contender contenders.Contender) (*Trial, error) {
		dialect := contender.Dialect(format)
		if dialect == nil {
			return nil, ErrUnable
		}
		served, call, want := task(dialect)
		handler := contender.Serve(served)
		if err := call.Verify(handler, want); err != nil {
			return nil, err
		}
		return drive(handler, call)
	}
}

// Measure runs the row for those of the contenders that can do it.
func (r Row) Measure(plan Plan, field []contenders.Contender) (results.Row, error) {
	row := results.Row{Name: r.Name, Title: r.Title, Unit: r.Unit, Target: r.Target}
	var trials []*Trial
	for _, contender := range field {
		trial, err := r.Prepare(contender)
		switch {
		case errors.Is(err, ErrUnable):
			continue
		case errors.Is(err, ErrNoWrk):
			row.Skipped = err.Error()
			return row, nil
		case err != nil:
			return row, fmt.Errorf("%s, %s: %w", r.Name, contender.Name, err)
		}
		defer trial.Close()
		trials = append(trials, trial)
		row.Figures = append(row.Figures, results.Figure{Name: contender.Name, Title: contender.Title, Kind: contender.Kind})
	}
	if r.Unit == results.RequestsPerSecond {
		plan.Rounds = plan.wrkRounds()
	}
	costs, err := plan.median(trials...)
	if err != nil {
		return row, fmt.Errorf("%s: %w", r.Name, err)
	}
	for i, cost := range costs {
		row.Figures[i].Cost = cost
	}
	return row, nil
}

// AllocationChecks bounds the allocations of the gets and lists among rows, with generated types.
func AllocationChecks(rows []results.Row) []results.Check {
	var checks []results.Check
	for _, verb := range []string{"get", "list"} {
		most := -1.0
		for _, row := range rows {
			for _, figure := range row.Figures {
				if strings.HasPrefix(row.Name, verb+"-") && figure.Kind == contenders.Generated {
					most = max(most, math.Round(figure.Allocations))
				}
			}
		}
		if most >= 0 {
			checks = append(checks, results.Check{Title: "Allocations of a " + verb + ", at most", Value: most, Limit: 3})
		}
	}
	return checks
}
