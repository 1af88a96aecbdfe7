package glue

import (
	"cmp"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

var (
	schemeSyntax = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*$`)
	needsHost    = regexp.MustCompile(`(?i)^(https?|wss?|ftp)$`)
)

// isAbsoluteURL follows the WHATWG URL standard, as CrateStack does, short of
// looking into international and numeric host names. Package url follows other
// rules (it takes "http://" and refuses "http://a/%"), and allocates.
func isAbsoluteURL(text string) bool {
	scheme, rest, ok := strings.Cut(strings.TrimFunc(text, func(r rune) bool { return r <= ' ' }), ":")
	if !ok || !schemeSyntax.MatchString(scheme) {
		return false
	}
	if needsHost.MatchString(scheme) {
		return isAuthority(before(strings.TrimLeft(rest, `/\`), `/\?#`), true)
	}
	authority, hasAuthority := strings.CutPrefix(rest, "//")
	authority = before(authority, "/?#")
	return !hasAuthority || authority == "" || isAuthority(authority, false)
}

func isAuthority(authority string, isDomain bool) bool {
	host := authority[strings.LastIndexByte(authority, '@')+1:]
	if colon := strings.LastIndexByte(host, ':'); colon > strings.LastIndexByte(host, ']') {
		port := host[colon+1:]
		if _, err := strconv.ParseUint(cmp.Or(port, "0"), 10, 16); err != nil {
			return false
		}
		host = host[:colon]
	}
	if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
		address, err := netip.ParseAddr(host[1 : len(host)-1])
		return err == nil && address.Is6() && address.Zone() == ""
	}
	return host != "" && !strings.ContainsAny(host, "\x00 :<>[\\]^|") &&
		(!isDomain || !strings.ContainsFunc(host, func(r rune) bool { return r < ' ' || r == 0x7f }))
}

func before(text, delimiters string) string {
	if end := strings.IndexAny(text, delimiters); end >= 0 {
		return text[:end]
	}
	return text
}
