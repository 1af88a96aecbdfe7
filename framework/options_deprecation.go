package framework

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithDeprecation marks a route as deprecated in the OpenAPI document, and sends the header
// "Deprecation: true" on its responses, unless [WithSunset] gives a time. If text is not
// empty, it is sent in the header X-Deprecation.
func WithDeprecation(text string) Option {
	return func(c *pipeline.Config) {
		deprecate(c)
		if text != "" {
			c.SetHeader("X-Deprecation", text)
		}
	}
}

// WithSunset marks a route as deprecated from one time, and as due to be removed at another:
// in the OpenAPI document, and by the headers Deprecation (RFC 9745) and Sunset (RFC 8594) on
// its responses, errors too. The route goes on working after both.
//
// A zero time is not known yet, and is not sent. It panics if removedAt is before deprecatedAt.
func WithSunset(deprecatedAt, removedAt time.Time) Option {
	if !removedAt.IsZero() && removedAt.Before(deprecatedAt) {
		panic(fmt.Sprintf("framework: a route cannot be removed at %v, before it is deprecated at %v", removedAt, deprecatedAt))
	}
	return func(c *pipeline.Config) {
		c.DeprecatedAt = deprecatedAt
		c.SunsetAt = removedAt
		deprecate(c)
	}
}

func deprecate(c *pipeline.Config) {
	c.Deprecated = true
	c.SetHeader("Deprecation", "true") // This also gives c a header of its own.
	if !c.DeprecatedAt.IsZero() {
		c.Header.Set("Deprecation", "@"+strconv.FormatInt(c.DeprecatedAt.Unix(), 10))
	}
	c.Header.Del("Sunset")
	if !c.SunsetAt.IsZero() {
		c.Header.Set("Sunset", c.SunsetAt.UTC().Format(http.TimeFormat))
	}
}
