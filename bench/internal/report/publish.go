package report

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/cratewire/cratewire/bench/internal/results"
)

// The published files, from the root of the checkout.
const (
	ResultsFile = "bench/results.json"
	PageFile    = "docs/performance.md"
	ChartFile   = "docs/images/performance.svg"
)

// Load reads the published results.
func Load(root string) (results.Results, error) {
	var run results.Results
	data, err := os.ReadFile(filepath.Join(root, ResultsFile))
	if err != nil {
		return run, err
	}
	if err := json.Unmarshal(data, &run); err != nil {
		return run, fmt.Errorf("%s: %w", ResultsFile, err)
	}
	return run, nil
}

// Publish writes the results, the chart and the page's tables. The results come first,
// so that a page that lacks a marker does not cost the run.
func Publish(root string, run results.Results) error {
	write := func(name, text string) error {
		return os.WriteFile(filepath.Join(root, name), []byte(text), 0o644)
	}
	data, err := json.MarshalIndent(run, "", "  ")
	if err != nil {
		return err
	}
	if err := write(ResultsFile, string(data)+"\n"); err != nil {
		return err
	}
	if err := write(ChartFile, Chart(run)); err != nil {
		return err
	}
	page, err := os.ReadFile(filepath.Join(root, PageFile))
	if err != nil {
		return err
	}
	filled, err := Fill(string(page), run)
	if err != nil {
		return err
	}
	return write(PageFile, filled)
}

// Fill puts each table between its markers, <!-- bench:NAME --> and <!-- /bench:NAME -->, and keeps the rest of the page.
func Fill(page string, run results.Results) (string, error) {
	type named struct{ name, text string }
	tables := []named{
		{"ratios", Ratios(run)},
		{"checks", Checks(run)},
		{"setting", Setting(run)},
	}
	if run.Store != nil {
		tables = append(tables,
			named{"store-ratios", Ratios(*run.Store)},
			named{"store-checks", Checks(*run.Store)},
			named{"store-setting", Setting(*run.Store)})
	}
	for _, table := range tables {
		start, end := "<!-- bench:"+table.name+" -->", "<!-- /bench:"+table.name+" -->"
		before, rest, _ := strings.Cut(page, start)
		_, after, ok := strings.Cut(rest, end)
		if !ok {
			return "", fmt.Errorf("%s lacks the markers %s and %s", PageFile, start, end)
		}
		page = before + start + "\n\n" + table.text + "\n" + end + after
	}
	return page, nil
}
