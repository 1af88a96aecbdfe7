package capabilities

import (
	"fmt"
	"slices"

	"github.com/elnormous/contenttype"

	"github.com/cratewire/cratewire/internal/headerlist"
)

// Offers is what one side of a route speaks.
type Offers struct {
	// Types is in the order that settles ties.
	Types []string
	// Default is the type for a request with no preference; "" is the first.
	Default string
	// Sequences names those of Types that hold many values. A wildcard selects
	// one only where no other type is acceptable.
	Sequences []string
	// ByNameOnly names those of Types that a request must name: neither a wildcard
	// nor a lack of preference selects one.
	ByNameOnly []string
	// SignificantParameters, in lower case, must be the same in a header and in
	// an offer, or absent from both. All other parameters are ignored.
	SignificantParameters []string
}

// Matcher picks from a fixed list of offers by a header. It is safe for
// concurrent use, and allocates nothing for a header that it has seen before.
type Matcher struct {
	offers       []offer
	defaultIndex int
	significant  []string
	accepts      headerCache
	contentTypes headerCache
}

type offer struct {
	contenttype.MediaType
	text       string
	isSequence bool
	byNameOnly bool
	isBare     bool // it has no parameters
}

// match is the offer that a header selects. Its index is noMatch if there is none.
type match struct {
	index   int
	charset string
}

const noMatch = -1

// NewMatcher returns the matcher of the offers. It fails if a type is malformed or
// a wildcard, if two types match the same headers, or if the default is not among
// them. With no types, the matcher matches nothing.
func NewMatcher(offers Offers) (*Matcher, error) {
	m := &Matcher{significant: slices.Clone(offers.SignificantParameters)}
	for _, text := range offers.Types {
		mediaType, err := contenttype.ParseMediaType(text)
		if err != nil || mediaType.IsWildcard() {
			return nil, fmt.Errorf("%q is not a media type: write one such as application/json", text)
		}
		if twin := m.find(mediaType); twin != noMatch {
			return nil, fmt.Errorf("%s and %s cannot be told apart: remove one", m.offers[twin].text, text)
		}
		m.offers = append(m.offers, offer{
			MediaType:  mediaType,
			text:       text,
			isSequence: slices.Contains(offers.Sequences, text),
			byNameOnly: slices.Contains(offers.ByNameOnly, text),
			isBare:     len(mediaType.Parameters) == 0,
		})
	}
	if offers.Default != "" {
		m.defaultIndex = slices.Index(offers.Types, offers.Default)
		if m.defaultIndex < 0 {
			return nil, fmt.Errorf("the default type %s is not offered: add it, or choose one of %q", offers.Default, offers.Types)
		}
	}
	if len(m.offers) == 0 || m.offers[m.defaultIndex].byNameOnly {
		m.defaultIndex = slices.IndexFunc(m.offers, func(o offer) bool { return !o.byNameOnly })
	}
	return m, nil
}

// Accept returns the index of the offer that an Accept header prefers. Pass
// several header lines joined by commas, and "" for none, which selects the default.
// Malformed ranges are skipped. If no offer is acceptable, it returns -1 and false.
func (m *Matcher) Accept(header string) (index int, ok bool) {
	if header == "" {
		return m.defaultIndex, m.defaultIndex != noMatch
	}
	index = m.named(header)
	if index == noMatch {
		index = m.lookup(&m.accepts, header, (*Matcher).matchAccept).index
	}
	return index, index != noMatch
}

// ContentType returns the index of the offer that a Content-Type header names,
// and its charset parameter in lower case, or "". It returns -1 and false for a
// header that is malformed, a list or a wildcard, or that names no offer.
func (m *Matcher) ContentType(header string) (index int, charset string, ok bool) {
	index = m.named(header)
	if index != noMatch {
		return index, "", true
	}
	found := m.lookup(&m.contentTypes, header, (*Matcher).matchContentType)
	return found.index, found.charset, found.index != noMatch
}

// named finds the offer whose text equals the header.
func (m *Matcher) named(header string) int {
	for i := range m.offers {
		if offer := &m.offers[i]; offer.isBare && offer.text == header {
			return i
		}
	}
	return noMatch
}

func (m *Matcher) lookup(cache *headerCache, header string, decide func(*Matcher, string) match) match {
	found, cached := cache.get(header)
	if !cached {
		found = decide(m, header)
		cache.put(header, found)
	}
	return found
}

func (m *Matcher) matchAccept(header string) match {
	return match{index: m.weigh(header).chosen}
}

func (m *Matcher) matchContentType(header string) match {
	mediaType, ok := parseMediaType(headerlist.ParseEntry(header))
	isList := len(headerlist.Parse(header)) > 1
	if !ok || isList || mediaType.IsWildcard() {
		return match{index: noMatch}
	}
	return match{index: m.find(mediaType), charset: mediaType.Parameters["charset"]}
}

func (m *Matcher) find(mediaType contenttype.MediaType) int {
	return slices.IndexFunc(m.offers, func(o offer) bool { return m.covers(mediaType, o) })
}

// covers reports whether a type or range includes an offer.
func (m *Matcher) covers(mediaType contenttype.MediaType, o offer) bool {
	if !mediaType.Matches(o.MediaType) {
		return false
	}
	for _, name := range m.significant {
		value, named := mediaType.Parameters[name]
		if (named || !mediaType.IsWildcard()) && value != o.Parameters[name] {
			return false
		}
	}
	return true
}
