package jsontp

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/net/http/httpguts"

	"github.com/cratewire/cratewire/framework/apierror"
)

const (
	scheme           = "jsontp"
	maxResourceBytes = 64 << 10
)

// resource is what a request is for.
type resource struct {
	// host is "" where the resource names none.
	host string
	// path starts with a slash, and query with "?" unless it is empty. Both are
	// percent-encoded.
	path, query string
}

var (
	schemePattern = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]*)://`)
	// needsEscaping is what a JSON string may hold and a request line may not.
	needsEscaping = regexp.MustCompile(`[ [:^ascii:]]+`)
	// domainPattern wants a last label that starts with a letter, which "v1.2" lacks.
	domainPattern = regexp.MustCompile(`(?i)^(localhost|([a-z0-9-]+\.)+[a-z][a-z0-9-]+\.?|[a-z0-9.-]+:[0-9]+)$`)
)

// parseResource reads any of the spec's forms.
func parseResource(text string) (resource, error) {
	if len(text) > maxResourceBytes {
		return resource{}, apierror.New(http.StatusRequestURITooLong, "the resource is longer than the limit of %d bytes", maxResourceBytes)
	}
	if text == "" || strings.Contains(text, "#") || strings.ContainsFunc(text, unicode.IsControl) {
		return resource{}, badResource(text)
	}
	r := resource{path: needsEscaping.ReplaceAllStringFunc(text, url.PathEscape)}
	if i := strings.IndexByte(r.path, '?'); i >= 0 {
		r.path, r.query = r.path[:i], r.path[i:]
	}
	if match := schemePattern.FindStringSubmatch(r.path); match != nil {
		r.host, r.path, _ = strings.Cut(r.path[len(match[0]):], "/")
		if !strings.EqualFold(match[1], scheme) || r.host == "" || !httpguts.ValidHostHeader(r.host) {
			return resource{}, badResource(text)
		}
	} else if first, rest, ok := strings.Cut(r.path, "/"); ok && (first == "" || isHost(first)) {
		r.host, r.path = first, rest
	}
	r.path = "/" + r.path
	if _, err := url.PathUnescape(r.path); err != nil {
		return resource{}, apierror.BadRequest("the resource %.100q has a %% that two hexadecimal digits do not follow", text)
	}
	return r, nil
}

func badResource(text string) error {
	return apierror.BadRequest(`the resource %.100q has no supported form; use "/path", "path", "site.com/path" or "jsontp://site.com/path"`, text)
}

// isHost tells the "site.com" of "site.com/a" from the "path" of "path/a".
func isHost(segment string) bool {
	if domainPattern.MatchString(segment) {
		return true
	}
	if address, _, err := net.SplitHostPort(segment); err == nil {
		segment = address
	}
	address, err := netip.ParseAddr(strings.Trim(segment, "[]"))
	return err == nil && address.Zone() == ""
}

// withoutTrailingSlash returns r, and whether that took a slash away.
func (r resource) withoutTrailingSlash() (resource, bool) {
	path, ok := strings.CutSuffix(r.path, "/")
	if !ok || path == "" {
		return r, false
	}
	r.path = path
	return r, true
}
