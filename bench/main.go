// Command bench measures Cratewire against its peers, and checks the figures against their targets.
// It exits 1 if one is missed, and 2 if it could not measure. See README.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/pprof"

	"github.com/cratewire/cratewire/bench/internal/measure"
	"github.com/cratewire/cratewire/bench/internal/report"
	"github.com/cratewire/cratewire/bench/internal/results"
)

// root is the checkout, from the folder that the command runs in.
const root = ".."

var errMissed = errors.New("targets were missed")

func main() {
	err := run(os.Args[1:], os.Stdout, os.Stderr)
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
	case errors.Is(err, errMissed):
		os.Exit(1)
	default:
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

func run(args []string, stdout, stderr io.Writer) error {
	config, err := parseFlags(args, stderr)
	if err != nil {
		return err
	}
	if config.redraw {
		published, err := report.Load(root)
		if err != nil {
			return err
		}
		return report.Publish(root, published)
	}

	if config.cpuProfile != "" {
		stop, err := startProfile(config.cpuProfile)
		if err != nil {
			return err
		}
		defer stop()
	}
	measured, err := measureAll(config, stderr)
	if err != nil {
		return err
	}

	printResults(stdout, measured, config.only == "")
	if config.only != "" {
		return nil // there is nobody to compare with
	}
	if config.write {
		if err := publish(measured, config.storeOnly); err != nil {
			return err
		}
	}
	return reportMisses(stdout, measured)
}

func publish(measured results.Results, storeOnly bool) error {
	if !storeOnly {
		return report.Publish(root, measured)
	}
	published, err := report.Load(root)
	if err != nil {
		return err
	}
	published.Store = measured.Store
	return report.Publish(root, published)
}

func measureAll(config config, progress io.Writer) (results.Results, error) {
	measured := results.Results{Setting: config.plan.Setting()}
	for _, row := range config.rows {
		fmt.Fprintln(progress, "measuring", row.Name)
		figures, err := row.Measure(config.plan, config.contenders)
		if err != nil {
			return measured, err
		}
		if figures.Skipped != "" {
			fmt.Fprintf(progress, "%s is not measured: %s\n", row.Name, figures.Skipped)
		}
		if figures.Skipped != "" || len(figures.Figures) > 0 {
			measured.Rows = append(measured.Rows, figures)
		}
	}
	if len(measured.Rows)+len(config.probes) == 0 && !config.needsDatabase() {
		return measured, fmt.Errorf("there is nothing to measure: %s takes part in none of these rows", config.only)
	}
	measured.Checks = measure.AllocationChecks(measured.Rows)
	if config.needsDatabase() { // Before the probes, one of which leaves a large heap.
		store, err := config.store.Measure(config.plan, func(name string) { fmt.Fprintln(progress, "measuring", name) })
		if err != nil {
			return measured, err
		}
		measured.Store = &store
	}
	for _, probe := range config.probes {
		fmt.Fprintln(progress, "measuring", probe.Name)
		checks, err := probe.Measure(config.plan)
		if err != nil {
			return measured, fmt.Errorf("%s: %w", probe.Name, err)
		}
		measured.Checks = append(measured.Checks, checks...)
	}
	return measured, nil
}

func startProfile(path string) (stop func(), err error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		file.Close()
		return nil, err
	}
	return func() {
		pprof.StopCPUProfile()
		file.Close()
	}, nil
}

func printResults(out io.Writer, measured results.Results, compare bool) {
	tables := []string{report.InProcess(measured), report.Loopback(measured)}
	if compare {
		tables = append(tables, report.Checks(measured), report.Ratios(measured))
	}
	for _, table := range tables {
		if table != "" {
			fmt.Fprint(out, "\n", table)
		}
	}
	if measured.Store != nil {
		printResults(out, *measured.Store, compare)
	}
}

func reportMisses(out io.Writer, measured results.Results) error {
	misses := measured.Misses()
	if len(misses) == 0 {
		fmt.Fprintln(out, "\nNo target was missed.")
		return nil
	}
	fmt.Fprintln(out, "\nMissed:")
	for _, miss := range misses {
		fmt.Fprintln(out, "  "+miss)
	}
	return errMissed
}
