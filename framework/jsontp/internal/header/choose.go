package header

import (
	"slices"
	"strconv"
	"strings"
)

// choice is one entry of a list such as "gzip, br;q=0.5".
type choice struct {
	name   string
	weight float64
}

func parseChoices(line string) []choice {
	var choices []choice
	for entry := range strings.SplitSeq(line, ",") {
		name, parameters, _ := strings.Cut(entry, ";")
		if name = strings.TrimSpace(name); name != "" {
			choices = append(choices, choice{name, weightOf(parameters)})
		}
	}
	return choices
}

func weightOf(parameters string) float64 {
	for parameter := range strings.SplitSeq(strings.ToLower(parameters), ";") {
		if number, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
			if weight, err := strconv.ParseFloat(number, 64); err == nil {
				return weight
			}
		}
	}
	return 1
}

// Choose returns the offer that a list weighs highest, and among equals the one
// that it names first. An empty list takes the first offer.
func Choose(line string, offers ...string) (string, bool) {
	choices := parseChoices(line)
	if len(choices) == 0 {
		return offers[0], true
	}
	best, bestIndex, bestWeight := "", 0, 0.0
	for _, offer := range offers {
		index := firstMatch(choices, offer, "*")
		if index < 0 {
			continue
		}
		if weight := choices[index].weight; weight > bestWeight || weight == bestWeight && index < bestIndex {
			best, bestIndex, bestWeight = offer, index, weight
		}
	}
	return best, best != ""
}

// Accepts reports whether an Accept header allows a media type, given in lower case.
func Accepts(accept, mediaType string) bool {
	choices := parseChoices(strings.ToLower(accept))
	// Entries that differ only in their parameters may differ in weight.
	if len(choices) == 0 || slices.ContainsFunc(choices, func(c choice) bool { return c.name == mediaType && c.weight > 0 }) {
		return true
	}
	kind, _, _ := strings.Cut(mediaType, "/")
	index := firstMatch(choices, mediaType, kind+"/*", "*/*", "*")
	return index >= 0 && choices[index].weight > 0
}

// firstMatch returns the index of the choice for the first of names that has one, or -1.
func firstMatch(choices []choice, names ...string) int {
	for _, name := range names {
		if index := slices.IndexFunc(choices, func(c choice) bool { return c.name == name }); index >= 0 {
			return index
		}
	}
	return -1
}
