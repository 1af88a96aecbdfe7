package main_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"os/exec"
	"syscall"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

type row struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
}

// BenchmarkCallWithAMillionRows fails unless they take about the memory that 50,000 do.
func BenchmarkCallWithAMillionRows(b *testing.B) {
	const maxGrowthInMiB = 8
	s := servertest.New(b)
	framework.HandleSeq(s.API, "POST /", func(_ context.Context, in struct{ Body iter.Seq2[row, error] }) (iter.Seq2[row, error], error) {
		return in.Body, nil
	})
	for _, accept := range []string{"cbor-seq", "cbor", "x-ndjson"} {
		b.Run(accept, func(b *testing.B) {
			few := peakOfCall(b, s.Address(), accept, 50_000)
			for b.Loop() {
				many := peakOfCall(b, s.Address(), accept, 1_000_000)
				b.ReportMetric(many, "MiB-peak")
				if many > few+maxGrowthInMiB {
					b.Errorf("the peak grew from %.1f to %.1f MiB", few, many)
				}
			}
		})
	}
}

// peakOfCall sends rows and reads them back, and returns the command's peak resident memory in MiB.
func peakOfCall(b *testing.B, url, accept string, rows int) float64 {
	command := exec.CommandContext(b.Context(), binary, "call", "--accept", accept, url, "-")
	input, _ := command.StdinPipe()
	output, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	go func(input io.WriteCloser) {
		defer input.Close()
		buffered := bufio.NewWriter(input)
		defer buffered.Flush()
		for id := range rows {
			fmt.Fprintf(buffered, `{"id":%d,"name":"a row with some text in it"}`+"\n", id)
		}
	}(input)
	count := 0
	for lines := bufio.NewScanner(output); lines.Scan(); {
		count++
	}
	if err := command.Wait(); err != nil || count < rows {
		b.Fatalf("got %d lines, %v", count, err)
	}
	return float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
