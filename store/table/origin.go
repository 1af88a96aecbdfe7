package table

import (
	"context"
	"net/netip"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/internal/incoming"
)

// origin is where a request came from, for an audit row. What is unknown is empty.
type origin struct {
	// ip is that of the connection's peer. No header counts, since anyone can send one.
	ip string
	// traceID is from the header traceparent.
	traceID string
}

var traceparent = regexp.MustCompile(`^[0-9a-f]{2}-([0-9a-f]{32})-[0-9a-f]{16}-[0-9a-f]{2}(-|$)`)

// originOf returns the zero origin outside a request.
func originOf(ctx context.Context) (from origin) {
	request := incoming.HTTPRequest(ctx)
	if request == nil {
		return from
	}
	if peer, err := netip.ParseAddrPort(request.RemoteAddr); err == nil {
		from.ip = peer.Addr().String()
	} else if address, err := netip.ParseAddr(request.RemoteAddr); err == nil { // as middleware leaves it
		from.ip = address.String()
	}
	match := traceparent.FindStringSubmatch(request.Header.Get("Traceparent"))
	if match != nil && strings.Trim(match[1], "0") != "" {
		from.traceID = match[1]
	}
	return from
}
