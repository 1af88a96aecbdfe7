package framework

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// beforeRouting mends what Echo's router would get wrong about the API's routes.
func (r *echoRouter) beforeRouting(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		request := c.Request()
		if request.URL.RawPath != "" {
			r.unescapeLiterals(request)
		}
		// Echo's CORS reads the methods from where the router leaves them, which
		// it does only for a path with no OPTIONS handler.
		if request.Method == http.MethodOptions && r.leadsHere(request, echo.GetPath(request)) {
			c.Set(echo.ContextKeyHeaderAllow, r.allowed(request))
		}
		return next(c)
	}
}

var escapeSeparators = strings.NewReplacer("%", "%25", "/", "%2F")

// unescapeLiterals lets /%24procs find /$procs. Echo matches an unusually escaped
// path as it was sent.
func (r *echoRouter) unescapeLiterals(request *http.Request) {
	segments := strings.Split(request.URL.RawPath, "/")
	for i, segment := range segments {
		text, err := url.PathUnescape(segment)
		if err != nil {
			return
		}
		segments[i] = escapeSeparators.Replace(text)
	}
	plain := strings.Join(segments, "/")
	if plain == request.URL.RawPath || !r.leadsHere(request, plain) {
		return
	}
	// With no escape left, middleware sees the same parameters as the handler.
	if !strings.Contains(plain, "%") || r.probe(request.Method, plain).Path() != r.probe(request.Method, request.URL.RawPath).Path() {
		request.URL.RawPath = plain
	}
}

// leadsHere reports whether a path is one of the API's, and its method not that
// of a route added straight to Echo.
func (r *echoRouter) leadsHere(request *http.Request, path string) bool {
	if r.isForAnotherHost(request) {
		return false
	}
	c := r.probe(request.Method, path)
	res := r.resources[c.Path()]
	return res != nil && (res.routes[request.Method] != nil || request.Method == http.MethodOptions || c.Get(echo.ContextKeyHeaderAllow) != nil)
}

func (r *echoRouter) isForAnotherHost(request *http.Request) bool {
	return r.echo.Routers()[request.Host] != nil
}

// withPathValues refuses what a parameter should not have matched, and decodes
// each value once. Echo gives them decoded or not, depending on the URL.
func withPathValues(path pathpattern.Path, next echo.HandlerFunc) echo.HandlerFunc {
	segmentValues := len(path.Parameters())
	if segmentValues == 0 {
		return next
	}
	if path[len(path)-1].IsRest {
		segmentValues--
	}
	return func(c echo.Context) error {
		values := c.ParamValues()
		for _, value := range values[:segmentValues] {
			if value == "" || strings.IndexByte(value, '/') >= 0 {
				return errNoRoute
			}
		}
		if c.Request().URL.RawPath != "" {
			for i, value := range values {
				if decoded, err := url.PathUnescape(value); err == nil {
					values[i] = decoded
				}
			}
		}
		return next(c)
	}
}

// separate keeps a new path and those before it from swallowing each other's
// requests. A parameter stops at a slash once Echo knows of any path below it.
func (r *echoRouter) separate(added *resource) {
	stop := func(res *resource) {
		below := echoPath(res.path) + "/\x7f"
		r.resources[below] = res
		r.echo.RouteNotFound(below, func(echo.Context) error { return errNoRoute })
	}
	for _, other := range r.resources {
		if swallows(added.path, other.path) {
			stop(added)
		} else if swallows(other.path, added.path) {
			stop(other)
		}
	}
}

// swallows reports whether Echo would give short's last parameter the rest of a
// request that is meant for long.
func swallows(short, long pathpattern.Path) bool {
	if last := short[len(short)-1]; !last.IsParameter || last.IsRest {
		return false
	}
	for i, segment := range long[:min(len(long), len(short))] {
		if segment.IsRest {
			return true
		}
		if !segment.IsParameter && !short[i].IsParameter && segment.Text != short[i].Text {
			return false
		}
	}
	return len(long) > len(short) && long[:len(short)].Shape() != short.Shape()
}

// hasShapeOf reports whether a request's path has as many segments as a route's.
// Echo lets a last parameter swallow any that follow.
func hasShapeOf(request *http.Request, echoPath string) bool {
	return strings.HasSuffix(echoPath, "*") || strings.Count(echo.GetPath(request), "/") == strings.Count(echoPath, "/")
}
