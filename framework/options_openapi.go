package framework

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithTags lists a route under these tags in the OpenAPI document, in place of any that
// it inherits. By default a hand-written route has none, the routes of a model have its
// name, and procedures have "Procedures".
func WithTags(tags ...string) Option {
	var distinct []string
	for _, tag := range tags {
		if !slices.Contains(distinct, tag) {
			distinct = append(distinct, tag)
		}
	}
	return func(c *pipeline.Config) {
		c.TagNames = distinct
		c.TagDoc = ""
	}
}

// WithSummary gives a route its title in the OpenAPI document. By default the title is its
// [WithName] in words, such as "Cancel order" for cancelOrder. Without a name it is the
// first sentence of [WithDoc] if that is short, or else the method and the path.
func WithSummary(text string) Option {
	return func(c *pipeline.Config) { c.Summary = text }
}

// WithErrorStatus lists the status of an error in a route's OpenAPI description, such as
// 404 for apierror.NotFound. The sentence when says when the handler returns it. Several
// such options add up. An error that is not listed comes under the response "default". For
// an error with data of its own, use [WithErrors]. It panics if the status is not from 400
// to 599.
func WithErrorStatus(status int, when string) Option {
	if status < http.StatusBadRequest || status > 599 {
		panic(fmt.Sprintf("framework: %d is not the status of an error: give WithErrorStatus one from 400 to 599", status))
	}
	listed := operation.ErrorStatus{Status: status, Doc: cmp.Or(when, http.StatusText(status), "An error.")}
	return func(c *pipeline.Config) { c.ErrorStatuses = append(slices.Clip(c.ErrorStatuses), listed) }
}

// WithHidden leaves a route out of the OpenAPI document, with the schemas that only it
// uses. It guards nothing: the route is served, and the admin page lists it.
func WithHidden() Option {
	return func(c *pipeline.Config) { c.IsHidden = true }
}
