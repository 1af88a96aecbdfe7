package capabilities

import "cmp"

// weighing is every step that leads to one choice. Accept keeps the result;
// Explain puts the rest into words.
type weighing struct {
	ranges []mediaRange
	scores []score // by offer
	chosen int
}

// score is what a header gives one offer.
type score struct {
	rangeIndex  int // noMatch where no range covers the offer
	weight      float64
	specificity int
	isDefault   bool
	byNameOnly  bool
	// passedOver marks a sequence type that only a wildcard covers, while a
	// single-value type is acceptable.
	passedOver bool
}

func (s score) acceptable() bool { return s.weight > 0 && !s.passedOver }

// The rules that rank two acceptable offers, strongest first.
const (
	byWeight = iota
	bySpecificity
	byHeaderOrder
	byDefault
	byOfferOrder
)

// compare is positive where s beats other, and names the rule that decides.
func (s score) compare(other score) (order, rule int) {
	switch {
	case s.weight != other.weight:
		return cmp.Compare(s.weight, other.weight), byWeight
	case s.specificity != other.specificity:
		return s.specificity - other.specificity, bySpecificity
	case s.rangeIndex != other.rangeIndex:
		return other.rangeIndex - s.rangeIndex, byHeaderOrder
	case s.isDefault:
		return 1, byDefault
	case other.isDefault:
		return -1, byDefault
	}
	return 0, byOfferOrder
}

func (m *Matcher) weigh(header string) weighing {
	w := weighing{ranges: parseRanges(header), scores: make([]score, len(m.offers)), chosen: noMatch}
	singleIsAcceptable := false
	for i, offer := range m.offers {
		w.scores[i] = m.score(offer, w.ranges)
		w.scores[i].isDefault = i == m.defaultIndex
		singleIsAcceptable = singleIsAcceptable || !offer.isSequence && w.scores[i].acceptable()
	}
	if len(w.ranges) == 0 {
		w.chosen = m.defaultIndex
		return w
	}
	for i, offer := range m.offers {
		s := &w.scores[i]
		s.byNameOnly = offer.byNameOnly
		needsName := offer.byNameOnly || offer.isSequence && singleIsAcceptable
		s.passedOver = needsName && s.weight > 0 && w.ranges[s.rangeIndex].IsWildcard()
		if s.acceptable() && w.beatsChosen(*s) {
			w.chosen = i
		}
	}
	return w
}

func (w *weighing) beatsChosen(s score) bool {
	if w.chosen == noMatch {
		return true
	}
	order, _ := s.compare(w.scores[w.chosen])
	return order > 0
}

// score gives an offer the weight of the most specific range that covers it,
// the earliest among equals.
func (m *Matcher) score(o offer, ranges []mediaRange) score {
	best := score{rangeIndex: noMatch, specificity: -1}
	for i, r := range ranges {
		if r.readable && r.specificity() > best.specificity && m.covers(r.MediaType, o) {
			best = score{rangeIndex: i, weight: r.weight, specificity: r.specificity()}
		}
	}
	return best
}
