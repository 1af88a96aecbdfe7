package capabilities

import "fmt"

// Explanation shows how [Matcher.Accept] reaches its choice. Its sentences are
// for people, and may change.
type Explanation struct {
	// Chosen is "" where nothing is acceptable.
	Chosen string             `json:"chosen"`
	Ranges []RangeExplanation `json:"ranges"`
	Offers []OfferExplanation `json:"offers"`
}

// RangeExplanation is what became of one range of an Accept header.
type RangeExplanation struct {
	Range string `json:"range"`
	// Readable is false for a range that was skipped.
	Readable bool    `json:"readable"`
	Weight   float64 `json:"weight"`
	// Matches lists the offered types that the range covers.
	Matches []string `json:"matches"`
}

// OfferExplanation is what became of one offered type.
type OfferExplanation struct {
	Type string `json:"type"`
	// Range is the one that gave the type its weight, or "".
	Range  string  `json:"range"`
	Weight float64 `json:"weight"`
	Reason string  `json:"reason"`
}

// Explain weighs an Accept header as [Matcher.Accept] does, and says why each
// offer won or lost.
func (m *Matcher) Explain(header string) Explanation {
	w := m.weigh(header)
	var explanation Explanation
	if w.chosen != noMatch {
		explanation.Chosen = m.offers[w.chosen].text
	}
	for _, r := range w.ranges {
		explanation.Ranges = append(explanation.Ranges, m.explainRange(r))
	}
	for i, s := range w.scores {
		offer := OfferExplanation{Type: m.offers[i].text, Weight: s.weight, Reason: w.reason(i, explanation.Chosen)}
		if s.rangeIndex != noMatch {
			offer.Range = w.ranges[s.rangeIndex].text
		}
		explanation.Offers = append(explanation.Offers, offer)
	}
	return explanation
}

func (m *Matcher) explainRange(r mediaRange) RangeExplanation {
	if !r.readable {
		return RangeExplanation{Range: r.text}
	}
	explanation := RangeExplanation{Range: r.text, Readable: true, Weight: r.weight}
	for _, offer := range m.offers {
		if m.covers(r.MediaType, offer) {
			explanation.Matches = append(explanation.Matches, offer.text)
		}
	}
	return explanation
}

func (w *weighing) reason(offerIndex int, chosen string) string {
	s := w.scores[offerIndex]
	switch {
	case len(w.ranges) == 0 && s.isDefault:
		return "chosen: it is the default, and the request states no preference"
	case len(w.ranges) == 0:
		return "it is not the default"
	case offerIndex == w.chosen:
		return "chosen"
	case s.rangeIndex == noMatch:
		return "no range matches it"
	case s.weight == 0:
		return "its range refuses it with q=0"
	case s.passedOver && s.byNameOnly:
		return "a wildcard never selects it"
	case s.passedOver:
		return "a wildcard selects a sequence only where no single value is acceptable"
	}
	_, rule := w.scores[w.chosen].compare(s)
	return fmt.Sprintf([...]string{
		byWeight:      "%s has a higher weight",
		bySpecificity: "%s has the same weight from a more specific range",
		byHeaderOrder: "%s has the same weight and comes earlier in the header",
		byDefault:     "%s has the same weight and is the default",
		byOfferOrder:  "%s has the same weight and is offered first",
	}[rule], chosen)
}
