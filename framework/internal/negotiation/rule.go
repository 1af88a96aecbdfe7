package negotiation

import (
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framing"
)

// Rule is how a protocol picks the type of a response.
type Rule func(offers *Offers, accept string, header http.Header) Choice

// Choice is the result of a [Rule].
type Choice struct {
	// Index is into the offered responses. It means nothing unless OK is set.
	Index int
	OK    bool
	// Matcher is what weighed the header, or nil if that was too large.
	Matcher *capabilities.Matcher
}

func choose(matcher *capabilities.Matcher, accept string) Choice {
	index, ok := matcher.Accept(accept)
	return Choice{Index: index, OK: ok, Matcher: matcher}
}

// OrDefault returns c, or if nothing was acceptable the type for no preference.
func (c Choice) OrDefault() Choice {
	if c.OK {
		return c
	}
	return choose(c.Matcher, "")
}

// ByAccept is the usual rule: the Accept header, and the route's default on a tie.
func ByAccept(offers *Offers, accept string, _ http.Header) Choice {
	return choose(offers.accepts, accept)
}

// InKind is [ByAccept] with the request's type as the default.
func InKind(offers *Offers, accept string, header http.Header) Choice {
	index, _, ok := offers.Request(header.Get("Content-Type"))
	if !ok || hasEnvelopeHeader(header) {
		return ByAccept(offers, accept, header)
	}
	return choose(offers.inKind[index](), accept)
}

var fallbackMatcher = sync.OnceValue(func() *capabilities.Matcher {
	matcher, _ := capabilities.NewMatcher(capabilities.Offers{Types: []string{codecs.MediaTypeJSON, codecs.MediaTypeCBOR}})
	return matcher
})

// Fallback returns the format of an error where none was agreed on: JSON, or CBOR
// where Accept names it and prefers it.
func Fallback(header http.Header, maxAcceptBytes int) framing.Format {
	accept := Accept(header)
	if len(accept) <= maxAcceptBytes {
		index, ok := fallbackMatcher().Accept(accept)
		if ok && index == 1 && namesCBOR(fallbackMatcher().Explain(accept).Offers[index].Range) {
			return framing.Formats(codecs.CBOR())[0]
		}
	}
	return framing.Formats(codecs.JSON())[0]
}

func namesCBOR(mediaRange string) bool {
	return strings.HasPrefix(strings.ToLower(mediaRange), codecs.MediaTypeCBOR)
}

// Accept returns a request's Accept lines as one list.
func Accept(header http.Header) string { return strings.Join(header["Accept"], ",") }

// ContentType returns a request's Content-Type. Lines that disagree are joined by
// a line break, which no type matches.
func ContentType(header http.Header) string {
	lines := header["Content-Type"]
	if len(lines) > 1 {
		lines = slices.Compact(slices.Clone(lines))
	}
	return strings.Join(lines, "\n")
}

func hasEnvelopeHeader(header http.Header) bool { return len(header[envelope.Header]) > 0 }
