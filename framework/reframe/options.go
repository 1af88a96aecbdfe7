package reframe

import (
	"fmt"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework"
)

// Option configures a whole server, in [NewServer], or one method, in [Handle] or
// [HandleSeq]. A method's option overrides the server's.
type Option func(*settings)

type settings struct {
	cacheControl string
	postLimit    *limiter
	route        []framework.Option
}

// WithCacheControl sets that header on the results of GET requests, as in
// "public, max-age=60". Make it private where results depend on the caller.
// A handler can replace it through [framework.ResponseHeader]. The default is none.
func WithCacheControl(value string) Option {
	return func(s *settings) { s.cacheControl = value }
}

// WithRouteOptions gives options such as limits, middleware or a doc to the
// routes, after any given before. The protocol decides their names, status and
// media types.
func WithRouteOptions(options ...framework.Option) Option {
	return func(s *settings) { s.route = append(s.route, options...) }
}

// PostLimit is how often one client may POST. The counts are kept in the process, for at
// least the 32,768 latest clients.
type PostLimit struct {
	// A client may send Requests at once, and regains them evenly within Per.
	Requests int
	Per      time.Duration
	// Client names a request's sender. The default is the peer's IPv4 address or
	// IPv6 /64 network, which behind a proxy is the same for everyone.
	Client func(*http.Request) string
}

// WithPostLimit answers POST requests past the limit with 429, Retry-After and the
// hint to use GET. All the methods that one such option reaches count together.
// The default is no limit. It panics unless Requests and Per are positive.
func WithPostLimit(limit PostLimit) Option {
	if limit.Requests <= 0 || limit.Per <= 0 {
		panic(fmt.Sprintf("reframe: a limit of %d requests per %v allows nothing: make both positive", limit.Requests, limit.Per))
	}
	shared := newLimiter(limit)
	return func(s *settings) { s.postLimit = shared }
}
