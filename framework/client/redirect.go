package client

import (
	"fmt"
	"net/http"
	"net/url"
)

// maxRedirects is net/http's default.
const maxRedirects = 10

// checkRedirect stops at a redirect that loses the call. The user's own check
// comes first, since it may put the method and the body back.
func (c *call) checkRedirect(next *http.Request, via []*http.Request) error {
	if c.expected.isResult(next.Response.StatusCode) {
		return http.ErrUseLastResponse
	}
	if check := c.config.HTTPClient.CheckRedirect; check != nil {
		if err := check(next, via); err != nil {
			return err
		}
	} else if len(via) >= maxRedirects {
		return fmt.Errorf("stopped after %d redirects", maxRedirects)
	}
	last := via[len(via)-1]
	isRepeated := next.Method == last.Method && hasBody(next) == hasBody(last)
	if isRepeated || leadsToResult(last, next) {
		return nil
	}
	return http.ErrUseLastResponse
}

func hasBody(request *http.Request) bool { return request.Body != nil && request.Body != http.NoBody }

// leadsToResult reports whether a redirect says that last was carried out. A 303
// does, unless it names the same resource on another scheme or host: a proxy sends
// that in place of passing the request on.
func leadsToResult(last, next *http.Request) bool {
	hasMoved := next.URL.Path == last.URL.Path && (next.URL.Scheme != last.URL.Scheme || next.URL.Host != last.URL.Host)
	return next.Response.StatusCode == http.StatusSeeOther && !hasMoved
}

// redirectTarget returns a redirect's Location without the parts that may be
// secret, and "" for any other response.
func redirectTarget(response *http.Response) string {
	target, err := url.Parse(response.Header.Get("Location"))
	if err != nil || response.StatusCode/100 != 3 {
		return ""
	}
	return (&url.URL{Scheme: target.Scheme, Host: target.Host, Path: target.Path, RawPath: target.RawPath}).String()
}
