package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/bench/internal/report"
	"github.com/cratewire/cratewire/internal/testenv"
)

// TestEverythingIsMeasured looks at no time, so a busy machine does not matter.
func TestEverythingIsMeasured(t *testing.T) {
	t.Setenv("PATH", "")
	var out strings.Builder
	if err := run([]string{"-rounds", "1", "-turn", "1ms"}, &out, io.Discard); !errors.Is(err, errMissed) {
		t.Fatalf("with no wrk, got %v; want a miss", err)
	}
	for _, want := range []string{
		"post, binary", "connect-go", "items/s", "Allocations of a list", "1,000 routes", "10,000", "different `Accept`",
		"list 100, JSON, with wrk: wrk is not installed", "list 100 with each author: ",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the output lacks %q:\n%s", want, &out)
		}
	}
}

// A contender whose answer holds other posts would end the run with another error.
func TestTheStoreIsMeasured(t *testing.T) {
	var out strings.Builder
	if err := run([]string{"-store", "-rounds", "1", "-turn", "1ms"}, &out, io.Discard); err != nil && !errors.Is(err, errMissed) {
		t.Fatal(err)
	}
	if strings.Contains(out.String(), "not measured") {
		testenv.Missing(t, "PostgreSQL did not start:\n%s", &out)
	}
	for _, want := range []string{"Huma and GORM", "The query alone", "with each author", "100,000 posts", "with an Idempotency-Key"} {
		if !strings.Contains(out.String(), want) || strings.Contains(out.String(), "ogen") {
			t.Errorf("want %q, and the store's rows alone:\n%s", want, &out)
		}
	}
}

func TestProfileOfOneContender(t *testing.T) {
	profile := filepath.Join(t.TempDir(), "cpu.prof")
	var out strings.Builder
	if err := run([]string{"-rows", "^get-json", "-only", "ogen", "-turn", "1ms", "-cpuprofile", profile}, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); !strings.Contains(text, "ogen") || strings.Contains(text, "Huma") || strings.Contains(text, "list") {
		t.Errorf("want ogen's get alone:\n%s", text)
	}
	if data, err := os.ReadFile(profile); len(data) == 0 {
		t.Errorf("no profile: %v", err)
	}
}

func TestBadFlags(t *testing.T) {
	for args, want := range map[string]string{
		"-rows nothing":           "get-json",
		"-rows (":                 "-rows",
		"-only gin":               "ogen",
		"-only ogen -rows stream": "nothing to measure",
		"-rounds 0":               "positive",
		"-cpuprofile cpu.prof":    "needs -only",
		"-write -rows get":        "whole run",
		"get-json":                "-rows",
	} {
		if err := run(strings.Fields(args), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", args, err, want)
		}
	}
}

func TestDocsShowTheResults(t *testing.T) {
	published, err := report.Load(root)
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	page := read(report.PageFile)
	filled, err := report.Fill(page, published)
	if err != nil {
		t.Fatal(err)
	}
	if filled != page || report.Chart(published) != read(report.ChartFile) {
		t.Error("the tables or the chart differ from results.json: run `go run . -redraw`")
	}
}
