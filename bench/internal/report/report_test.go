package report_test

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/report"
	"github.com/cratewire/cratewire/bench/internal/results"
)

func madeUpRun() results.Results {
	figures := func(ours, huma float64) []results.Figure {
		return []results.Figure{
			{Name: "routes", Title: "Cratewire, routes", Kind: contenders.Generated, Cost: results.Cost{Nanoseconds: ours}},
			{Name: contenders.Huma, Title: "Huma", Kind: contenders.Peer, Cost: results.Cost{Nanoseconds: huma}},
		}
	}
	return results.Results{Rows: []results.Row{
		{Title: "get", Unit: results.Time, Target: 2, Figures: figures(500, 999.9)},
		{Title: "list", Unit: results.Time, Target: 4, Figures: figures(13_000, 53_240)},
		{Title: "stream", Unit: results.ItemsPerSecond, Figures: figures(400, 810)},
		{Title: "a <b> & c", Unit: results.RequestsPerSecond, Target: 1.4, Skipped: "no wrk"},
	}}
}

func ExampleRatios() {
	fmt.Print(report.Ratios(madeUpRun()))
	// Output:
	// | Row       | Fastest peer            | Target | Routes       |
	// | --------- | ----------------------- | ------ | ------------ |
	// | get       | Huma, 1.00 µs           | 2×     | 1.99× MISSED |
	// | list      | Huma, 53.2 µs           | 4×     | 4.09× met    |
	// | stream    | Huma, 1,230,000 items/s | none   | 2.02×        |
	// | a <b> & c | not measured            | 1.4×   |              |
}

func TestChartIsXML(t *testing.T) {
	var chart struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(report.Chart(madeUpRun())), &chart); err != nil {
		t.Fatal(err)
	}
	if texts := strings.Join(chart.Texts, "\n"); !strings.Contains(texts, "a <b> & c") || !strings.Contains(texts, "53.2 µs") {
		t.Errorf("the chart says:\n%s", texts)
	}
}

func TestFillReplacesOnlyTheTables(t *testing.T) {
	var page strings.Builder
	for _, name := range []string{"setting", "ratios", "checks"} {
		fmt.Fprintf(&page, "prose\n<!-- bench:%s -->\nstale\n<!-- /bench:%[1]s -->\n", name)
	}
	filled, err := report.Fill(page.String(), madeUpRun())
	if err != nil || strings.Count(filled, "prose") != 3 || strings.Contains(filled, "stale") || !strings.Contains(filled, "4.09× met") {
		t.Errorf("got %v:\n%s", err, filled)
	}
	if _, err := report.Fill(strings.Replace(filled, "/bench:checks", "", 1), madeUpRun()); err == nil {
		t.Error("a page that lacks a marker passed")
	}
}
