package main

import (
	"errors"
	"testing"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/measure"
)

// BenchmarkRows runs as Rows/ROW/CONTENDER, with the names that -rows and -only take.
func BenchmarkRows(b *testing.B) {
	for _, row := range measure.Rows() {
		for _, contender := range contenders.All() {
			b.Run(row.Name+"/"+contender.Name, func(b *testing.B) {
				trial, err := row.Prepare(contender)
				if errors.Is(err, measure.ErrUnable) || errors.Is(err, measure.ErrNoWrk) {
					b.Skip(err)
				} else if err != nil {
					b.Fatal(err)
				}
				defer trial.Close()
				if trial.Once == nil {
					benchmarkSeconds(b, trial)
				} else {
					benchmarkRequests(b, trial)
				}
			})
		}
	}
}

func benchmarkRequests(b *testing.B, trial *measure.Trial) {
	b.ReportAllocs()
	for b.Loop() {
		if err := trial.Once(); err != nil {
			b.Fatal(err)
		}
	}
	if trial.Items > 1 {
		b.ReportMetric(float64(b.N*trial.Items)/b.Elapsed().Seconds(), "items/s")
	}
}

// benchmarkSeconds is for wrk, which takes a time and not a count.
func benchmarkSeconds(b *testing.B, trial *measure.Trial) {
	var nanoseconds float64
	for b.Loop() {
		cost, err := trial.Run(time.Second)
		if err != nil {
			b.Fatal(err)
		}
		nanoseconds += cost.Nanoseconds
	}
	b.ReportMetric(nanoseconds/float64(b.N), "ns/op")
}
