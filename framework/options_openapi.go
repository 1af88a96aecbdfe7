package framework

import (
	"slices"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithTags lists a route under these tags in the OpenAPI document, in place of any that
// it inherits. By default a hand-written route has none, the routes of a model have its
// name, and procedures have "Procedures".
func WithTags(tags ...string) Option {
	tags = slices.Clone(tags)
	return func(c *pipeline.Config) {
		c.TagNames = tags
		c.TagDoc = ""
	}
}

// WithSummary gives a route its title in the OpenAPI document. The default is the first
// of these that it has: a name of its own, in words ("Cancel order" for cancelOrder); a
// short first sentence in [WithDoc]; its method and path.
func WithSummary(text string) Option {
	return func(c *pipeline.Config) { c.Summary = text }
}

// WithHidden leaves a route out of the OpenAPI document, with the schemas that only it
// uses. It guards nothing: the route is served, and the admin page lists it.
func WithHidden() Option {
	return func(c *pipeline.Config) { c.IsHidden = true }
}
