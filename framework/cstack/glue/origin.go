package glue

import (
	"context"
	"net/netip"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/framework/internal/scope"
)

// Origin is where a request came from, for an audit row. What is unknown is empty.
type Origin struct {
	// IP is that of the connection's peer. No header counts, since anyone can send one.
	IP string
	// TraceID is from the header traceparent.
	TraceID string
}

var traceparent = regexp.MustCompile(`^[0-9a-f]{2}-([0-9a-f]{32})-[0-9a-f]{16}-[0-9a-f]{2}(-|$)`)

// OriginOf returns the zero Origin outside a request.
func OriginOf(ctx context.Context) (origin Origin) {
	s := scope.From(ctx)
	if s == nil || s.Request == nil {
		return origin
	}
	if peer, err := netip.ParseAddrPort(s.Request.RemoteAddr); err == nil {
		origin.IP = peer.Addr().String()
	} else if address, err := netip.ParseAddr(s.Request.RemoteAddr); err == nil { // as middleware leaves it
		origin.IP = address.String()
	}
	if match := traceparent.FindStringSubmatch(s.Request.Header.Get("Traceparent")); match != nil && strings.Trim(match[1], "0") != "" {
		origin.TraceID = match[1]
	}
	return origin
}
