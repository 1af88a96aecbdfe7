package pipeline

import (
	"net/http"
	"slices"
	"strings"
	"unsafe"
)

// Responses share these values. They have no spare capacity, so Add copies them.
var (
	varyAccept = []string{"Accept"}
	noSniff    = []string{"nosniff"}
)

func (x *Exchange) addStandingHeaders(header http.Header) {
	if len(header) == 0 || header["Vary"] == nil {
		header["Vary"] = varyAccept
	} else if !variesByAccept(header["Vary"]) {
		header.Add("Vary", "Accept")
	}
	header["X-Content-Type-Options"] = noSniff
	if x.route.Config.Header != nil {
		share(header, x.route.Config.Header)
	}
	if x.route.Config.Protocol.Header != nil {
		x.route.AddProtocolHeader(header)
	}
}

// AddProtocolHeader sets what the route's protocol asks of every response.
func (r *Route) AddProtocolHeader(header http.Header) { share(header, r.Config.Protocol.Header) }

func share(header, standing http.Header) {
	for name, values := range standing {
		header[name] = slices.Clip(values)
	}
}

func variesByAccept(lines []string) bool {
	for name := range strings.SplitSeq(joinedHeader(lines), ",") {
		if strings.EqualFold(strings.TrimSpace(name), "Accept") {
			return true
		}
	}
	return false
}

// HeaderLine is memory for a header's list of one value and, if that is short, for
// its text.
type HeaderLine struct {
	values [1]string
	room   [48]byte
}

// NewHeaderLine returns a line that is never handed out again, since a header may
// outlive its exchange.
func (x *Exchange) NewHeaderLine() *HeaderLine { return x.memory().headerLines.next() }

// Room returns an empty slice to append the text to.
func (l *HeaderLine) Room() []byte { return l.room[:0] }

// Of returns the list. Nothing may write to text afterwards.
func (l *HeaderLine) Of(text []byte) []string {
	l.values[0] = unsafe.String(unsafe.SliceData(text), len(text))
	return l.values[:]
}
