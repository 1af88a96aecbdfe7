package header

import (
	"math"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/headerlist"
)

// parseChoices returns the entries of a list that have a name.
func parseChoices(line string) []headerlist.Entry {
	return slices.DeleteFunc(headerlist.Parse(line), func(choice headerlist.Entry) bool { return choice.Name == "" })
}

// Choose returns the offer that a list weighs highest, and among equals the one
// that it names first. An empty list takes the first offer.
func Choose(line string, offers ...string) (string, bool) {
	choices := parseChoices(line)
	if len(choices) == 0 {
		return offers[0], true
	}
	best := -1 // an index of choices
	chosen := ""
	for _, offer := range offers {
		i := firstMatch(choices, offer, "*")
		if i < 0 || choices[i].Weight <= 0 || math.IsNaN(choices[i].Weight) {
			continue
		}
		if best < 0 || choices[i].Weight > choices[best].Weight || choices[i].Weight == choices[best].Weight && i < best {
			best = i
			chosen = offer
		}
	}
	return chosen, best >= 0
}

// Accepts reports whether an Accept header allows a media type, given in lower case.
func Accepts(accept, mediaType string) bool {
	choices := parseChoices(strings.ToLower(accept))
	// Entries that differ only in their parameters may differ in weight.
	if len(choices) == 0 || slices.ContainsFunc(choices, func(c headerlist.Entry) bool { return c.Name == mediaType && c.Weight > 0 }) {
		return true
	}
	kind, _, _ := strings.Cut(mediaType, "/")
	index := firstMatch(choices, mediaType, kind+"/*", "*/*", "*")
	return index >= 0 && choices[index].Weight > 0
}

// firstMatch returns the index of the choice for the first of names that has one, or -1.
func firstMatch(choices []headerlist.Entry, names ...string) int {
	for _, name := range names {
		if index := slices.IndexFunc(choices, func(c headerlist.Entry) bool { return c.Name == name }); index >= 0 {
			return index
		}
	}
	return -1
}
