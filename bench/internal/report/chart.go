package report

import (
	"fmt"
	"html"
	"strings"

	"github.com/cratewire/cratewire/bench/internal/results"
)

// The chart's measures, in pixels.
const (
	margin      = 24
	headHeight  = 96
	columns     = 3
	panelWidth  = 284
	panelHeight = 124
	barPitch    = 21
	longestBar  = 132
	chartWidth  = 2*margin + columns*panelWidth
)

// The chart paints its own background, so that it also reads on a page whose theme is not the system's.
const chartStyle = `<style>
text { font: 12px system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif; fill: #1f2328 }
.heading { font-size: 16px; font-weight: 600 } .strong { font-weight: 600 } .quiet { fill: #59636e }
.paper { fill: #ffffff } .way0 { fill: #0a4fb0 } .way1 { fill: #4a9af5 } .way2 { fill: #d9921a } .peer { fill: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .quiet { fill: #9ba5b0 }
  .paper { fill: #0d1117 } .way0 { fill: #2f7de8 } .way1 { fill: #9ccbff } .way2 { fill: #e3a93c } .peer { fill: #6e7681 }
}
</style>
`

// Chart draws a panel for each row, with Cratewire's ways beside the fastest peer, as SVG.
func Chart(run results.Results) string {
	var c canvas
	height := headHeight + (len(run.Rows)+columns-1)/columns*panelHeight
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`+"\n", chartWidth, height)
	c.WriteString("<title>The speed of Cratewire and of the fastest peer, for each kind of request</title>\n" + chartStyle)
	c.box("paper", 0, 0, chartWidth, height)
	c.text("heading", margin, 32, "Cratewire against the fastest peer")
	c.text("quiet", margin, 51, "Longer is faster, and each panel has its own scale. Times are in process; rates are on loopback.")

	ours := ourWays(run)
	c.legend(ours)
	for i, row := range run.Rows {
		c.panel(row, ours, margin+i%columns*panelWidth, headHeight+i/columns*panelHeight)
	}
	c.WriteString("</svg>\n")
	return c.String()
}

type canvas struct {
	strings.Builder
}

func (c *canvas) legend(ours []results.Figure) {
	x := margin
	entry := func(class, label string) {
		c.box(class, x, 65, 12, 12)
		c.text("", x+18, 75, label)
		x += 36 + len(label)*13/2 // about the label's width
	}
	for i, way := range ours {
		entry(wayClass(i), shortTitle(way))
	}
	entry("peer", "Fastest peer")
}

func (c *canvas) panel(row results.Row, ours []results.Figure, x, y int) {
	title := row.Title
	if row.Unit != results.Time {
		title += " (" + string(row.Unit) + ")"
	}
	c.text("strong", x, y+12, title)
	peer, ok := row.FastestPeer()
	if !ok {
		c.text("quiet", x, y+33, "not measured")
		return
	}

	least := peer.Nanoseconds
	for _, figure := range row.Figures {
		least = min(least, figure.Nanoseconds)
	}
	bar := func(class string, figure results.Figure, note string) {
		y += barPitch
		length := max(2, int(longestBar*least/figure.Nanoseconds))
		c.box(class, x, y, length, 15)
		fmt.Fprintf(c, `<text x="%d" y="%d">%s <tspan class="quiet" dx="3">%s</tspan></text>`+"\n", x+length+6, y+12,
			strings.TrimSuffix(speed(row.Unit, figure.Cost), " "+string(row.Unit)), html.EscapeString(note))
	}
	for i, way := range ours {
		if figure, ok := row.Figure(way.Name); ok {
			bar(wayClass(i), figure, times(peer.Nanoseconds/figure.Nanoseconds))
		}
	}
	bar("peer", peer, peer.Title)
}

func wayClass(index int) string {
	return fmt.Sprintf("way%d", index)
}

func (c *canvas) box(class string, x, y, width, height int) {
	fmt.Fprintf(c, `<rect class="%s" x="%d" y="%d" width="%d" height="%d" rx="2"/>`+"\n", class, x, y, width, height)
}

func (c *canvas) text(class string, x, y int, text string) {
	fmt.Fprintf(c, `<text class="%s" x="%d" y="%d">%s</text>`+"\n", class, x, y, html.EscapeString(text))
}
