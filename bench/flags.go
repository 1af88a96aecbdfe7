package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/measure"
	"github.com/cratewire/cratewire/bench/internal/posts"
)

type config struct {
	plan          measure.Plan
	pattern, only string
	cpuProfile    string
	write, redraw bool
	storeOnly     bool

	// What pattern and only have picked.
	rows       []measure.Row
	probes     []measure.Probe
	contenders []contenders.Contender
	store      measure.StoreRun
}

func parseFlags(args []string, output io.Writer) (config, error) {
	var c config
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(output)
	flags.StringVar(&c.pattern, "rows", "", "measure the rows that match this `regexp`: "+rowNames())
	flags.StringVar(&c.only, "only", "", "measure one `contender`, and judge nothing: "+contenderNames())
	flags.BoolVar(&c.storeOnly, "store", false, "measure only the rows that read PostgreSQL; -write then keeps the other figures")
	flags.IntVar(&c.plan.Rounds, "rounds", 45, "take the median of this many rounds")
	flags.DurationVar(&c.plan.Turn, "turn", 80*time.Millisecond, "each contender's time in a round; wrk rounds it up to seconds")
	flags.StringVar(&c.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`; a row with peers needs -only")
	flags.BoolVar(&c.write, "write", false, "write results.json, the chart and the tables in docs/performance.md")
	flags.BoolVar(&c.redraw, "redraw", false, "measure nothing; write the chart and the tables from results.json")
	if err := flags.Parse(args); err != nil {
		return c, err
	}

	switch {
	case flags.NArg() > 0:
		return c, fmt.Errorf("unexpected argument %q: pick rows with -rows", flags.Arg(0))
	case c.plan.Rounds < 1 || c.plan.Turn <= 0:
		return c, errors.New("-rounds and -turn must be positive")
	case c.write && (c.pattern != "" || c.only != ""):
		return c, errors.New("-write publishes a whole run: leave out -rows and -only")
	}
	err := c.pick()
	return c, err
}

func (c *config) pick() error {
	pattern, err := regexp.Compile(c.pattern)
	if err != nil {
		return fmt.Errorf("-rows: %w", err)
	}
	c.rows = slices.DeleteFunc(measure.Rows(), func(r measure.Row) bool { return !pattern.MatchString(r.Name) })
	c.probes = slices.DeleteFunc(measure.Probes(), func(p measure.Probe) bool { return c.only != "" || !pattern.MatchString(p.Name) })
	c.contenders = slices.DeleteFunc(contenders.All(), func(other contenders.Contender) bool { return c.only != "" && other.Name != c.only })
	c.store = measure.StoreRun{
		Rows:       slices.DeleteFunc(measure.StoreRows(), func(r measure.StoreRow) bool { return !pattern.MatchString(r.Name) }),
		Contenders: slices.DeleteFunc(posts.All(), func(other posts.Contender) bool { return c.only != "" && other.Name != c.only }),
		Growth:     c.only == "" && pattern.MatchString(measure.StoreGrowth),
		Keyed:      c.only == "" && pattern.MatchString(measure.StoreKeyed),
	}
	if c.storeOnly {
		c.rows = nil
		c.probes = nil
	}

	if len(c.contenders)+len(c.store.Contenders) == 0 {
		return fmt.Errorf("there is no contender %q: choose one of %s", c.only, contenderNames())
	}
	if len(c.rows)+len(c.probes) == 0 && !c.needsDatabase() {
		return fmt.Errorf("-rows %q leaves nothing to measure: the rows are %s", c.pattern, rowNames())
	}
	if c.cpuProfile != "" && c.only == "" && len(c.rows)+len(c.store.Rows) > 0 {
		return errors.New("-cpuprofile needs -only for these rows, or it would mix the contenders")
	}
	return nil
}

func (c *config) needsDatabase() bool {
	return c.store.Growth || c.store.Keyed || len(c.store.Rows) > 0 && len(c.store.Contenders) > 0
}

func rowNames() string {
	var names []string
	for _, row := range measure.Rows() {
		names = append(names, row.Name)
	}
	for _, probe := range measure.Probes() {
		names = append(names, probe.Name)
	}
	for _, row := range measure.StoreRows() {
		names = append(names, row.Name)
	}
	return strings.Join(append(names, measure.StoreGrowth, measure.StoreKeyed), ", ")
}

func contenderNames() string {
	var names []string
	for _, contender := range contenders.All() {
		names = append(names, contender.Name)
	}
	for _, contender := range posts.All() {
		names = append(names, contender.Name)
	}
	return strings.Join(names, ", ")
}
