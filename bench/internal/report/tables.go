// Package report turns results into tables, a chart and the figures of docs/performance.md.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
)

// Ratios is the table of speed-ups and their targets.
func Ratios(run results.Results) string {
	ours := ourWays(run)
	head := []string{"Row", "Fastest peer", "Target"}
	for _, way := range ours {
		if way.Kind == contenders.HandWritten {
			head = append(head, fmt.Sprintf("%s, over Huma (target %g×)", shortTitle(way), results.HandWrittenTarget))
		} else {
			head = append(head, shortTitle(way))
		}
	}

	var lines [][]string
	for _, row := range run.Rows {
		line := []string{row.Title, "not measured", "none"}
		if peer, ok := row.FastestPeer(); ok {
			line[1] = peer.Title + ", " + speed(row.Unit, peer.Cost)
		}
		if row.Target > 0 {
			line[2] = fmt.Sprintf("%g×", row.Target)
		}
		for _, way := range ours {
			line = append(line, ratioCell(row, way.Name))
		}
		lines = append(lines, line)
	}
	return table(head, lines)
}

func ratioCell(row results.Row, name string) string {
	figure, _ := row.Figure(name)
	ratio, ok := row.Ratio(figure)
	switch {
	case !ok:
		return ""
	case ratio.Target == 0:
		return times(ratio.Value)
	}
	return times(ratio.Value) + " " + metOrMissed(ratio.Met())
}

// InProcess is the table of every contender's time and allocations.
func InProcess(run results.Results) string {
	return figures(run, true, func(row results.Row, cost results.Cost) string {
		return fmt.Sprintf("%s (%.0f)", speed(row.Unit, cost), cost.Allocations)
	})
}

// Loopback is the table of every contender's rate over a socket.
func Loopback(run results.Results) string {
	return figures(run, false, func(row results.Row, cost results.Cost) string { return speed(row.Unit, cost) })
}

func figures(run results.Results, inProcess bool, cell func(results.Row, results.Cost) string) string {
	rows := slices.DeleteFunc(slices.Clone(run.Rows), func(row results.Row) bool { return (row.Unit == results.Time) != inProcess })
	head := []string{"Contender"}
	for _, row := range rows {
		head = append(head, row.Title)
	}
	var lines [][]string
	for _, contender := range contendersOf(rows) {
		line := make([]string, len(head))
		line[0] = contender.Title
		for i, row := range rows {
			if figure, ok := row.Figure(contender.Name); ok {
				line[i+1] = cell(row, figure.Cost)
			}
		}
		lines = append(lines, line)
	}
	return table(head, lines)
}

// Checks is the table of values that have a limit.
func Checks(run results.Results) string {
	var lines [][]string
	for _, check := range run.Checks {
		lines = append(lines, []string{check.Title, fmt.Sprint(check.Value), fmt.Sprint(check.Limit), metOrMissed(check.Met())})
	}
	return table([]string{"Check", "Measured", "Limit", "Result"}, lines)
}

// Setting lists the machine and the versions, a fact to a line of one paragraph.
func Setting(run results.Results) string {
	var text strings.Builder
	for _, fact := range run.Setting {
		fmt.Fprintf(&text, "%s: %s.\n", fact.Name, fact.Value)
	}
	return text.String()
}

// contendersOf returns one figure of each contender, in the order of their first appearance.
func contendersOf(rows []results.Row) []results.Figure {
	var seen results.Row
	for _, row := range rows {
		for _, figure := range row.Figures {
			if _, ok := seen.Figure(figure.Name); !ok {
				seen.Figures = append(seen.Figures, figure)
			}
		}
	}
	return seen.Figures
}

func ourWays(run results.Results) []results.Figure {
	return slices.DeleteFunc(contendersOf(run.Rows), func(f results.Figure) bool {
		return f.Kind != contenders.Generated && f.Kind != contenders.HandWritten
	})
}

func shortTitle(figure results.Figure) string {
	title := strings.TrimPrefix(figure.Title, "Cratewire, ")
	return strings.ToUpper(title[:1]) + title[1:]
}

func metOrMissed(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

// times rounds down, so that a miss never reads as its target.
func times(ratio float64) string {
	return fmt.Sprintf("%.2f×", math.Floor(ratio*100+1e-9)/100)
}

// speed keeps three digits.
func speed(unit results.Unit, cost results.Cost) string {
	if unit != results.Time {
		return threeDigits(1e9/cost.Nanoseconds) + " " + string(unit)
	}
	if cost.Nanoseconds < 999.5 {
		return threeDigits(cost.Nanoseconds) + " ns"
	}
	return threeDigits(cost.Nanoseconds/1000) + " µs"
}

func threeDigits(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 2, 64), 64)
	if rounded < 100 {
		return fmt.Sprintf("%#.3g", rounded)
	}
	digits := strconv.FormatFloat(rounded, 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// table writes Markdown that also lines up in a terminal. With no lines it is empty.
func table(head []string, lines [][]string) string {
	if len(lines) == 0 {
		return ""
	}
	lines = slices.Insert(lines, 0, head, make([]string, len(head)))
	for column := range head {
		width := 0
		for _, line := range lines {
			width = max(width, utf8.RuneCountInString(line[column]))
		}
		lines[1][column] = strings.Repeat("-", width)
		for _, line := range lines {
			line[column] = fmt.Sprintf("%-*s", width, line[column])
		}
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(line, " | "))
	}
	return text.String()
}
