package router

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// beforeRouting prepares a request for one of the API's routes, and leaves any other alone.
func (r *Router[C]) beforeRouting(c C) {
	request := c.Request()
	if request.URL.RawPath != "" {
		r.unescapeLiterals(request)
	}
	// Echo's CORS reads the methods from where the router leaves them, which it does
	// only for a path with no OPTIONS handler.
	if request.Method == http.MethodOptions && r.leadsHere(request, routedPath(request)) {
		c.Set(allowKey, r.allowed(request))
	}
}

// routedPath returns what Echo matches: an unusually escaped path as it was sent.
func routedPath(request *http.Request) string { return cmp.Or(request.URL.RawPath, request.URL.Path) }

// leadsHere reports whether a path is one of the API's, and its method not that of
// a route that was added straight to the router.
func (r *Router[C]) leadsHere(request *http.Request, path string) bool {
	if r.IsForAnotherHost(request) {
		return false
	}
	c := r.Find(request.Method, path)
	res := r.resources[c.Path()]
	return res != nil && (res.routes[request.Method] != nil || request.Method == http.MethodOptions || c.Get(allowKey) != nil)
}

var escapeSeparators = strings.NewReplacer("%", "%25", "/", "%2F", ":", "%3A")

// normalize removes the escapes from a path, but for those of %, / and a colon. It reports
// false for one that is malformed.
func normalize(escaped string) (string, bool) {
	var normal strings.Builder
	for {
		end := strings.IndexAny(escaped, "/:")
		if end < 0 {
			end = len(escaped)
		}
		text, err := url.PathUnescape(escaped[:end])
		if err != nil {
			return "", false
		}
		normal.WriteString(escapeSeparators.Replace(text))
		if end == len(escaped) {
			return normal.String(), true
		}
		normal.WriteByte(escaped[end])
		escaped = escaped[end+1:]
	}
}

func unescapeColons(normal string) string { return strings.ReplaceAll(normal, "%3A", ":") }

// unescapeLiterals lets /%24procs find /$procs.
func (r *Router[C]) unescapeLiterals(request *http.Request) {
	sent := request.URL.RawPath
	normal, ok := normalize(sent)
	if !ok {
		return
	}
	plain := unescapeColons(normal)
	if r.endings.match(plain) != nil {
		plain = normal // An escaped colon starts no ending.
	}
	if plain == sent || !r.leadsHere(request, plain) {
		return
	}
	// With no escape left, middleware sees the same parameters as the handler.
	if !strings.Contains(plain, "%") || r.Find(request.Method, plain).Path() != r.Find(request.Method, sent).Path() {
		request.URL.RawPath = plain
	}
}

// withPathValues refuses what a parameter should not have matched, and decodes
// each value once. Echo gives them decoded or not, depending on the URL.
func (r *Router[C]) withPathValues(path pathpattern.Path, next Handler[C]) Handler[C] {
	segments := len(path.Parameters())
	if segments == 0 {
		return next
	}
	if path[len(path)-1].IsRest {
		segments--
	}
	return func(c C) error {
		if c.Request().URL.RawPath == "" {
			if !areSegments(r.PathValues(c)[:segments]) {
				return r.Errors().NoRoute
			}
			return next(c)
		}
		values := r.EscapedPathValues(c)
		if len(values) < segments || !areSegments(values[:segments]) {
			return r.Errors().NoRoute
		}
		for i, value := range values {
			if decoded, err := url.PathUnescape(value); err == nil {
				values[i] = decoded
			}
		}
		r.SetPathValues(c, values)
		return next(c)
	}
}

func areSegments(values []string) bool {
	for _, value := range values {
		if value == "" || strings.IndexByte(value, '/') >= 0 {
			return false
		}
	}
	return true
}
