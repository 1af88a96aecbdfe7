package glue

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/precondition"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// Precondition joins the two headers of a write, for the store to check.
func Precondition(ifMatch cstack.Precondition, ifNoneMatch *string) cstack.Precondition {
	if ifNoneMatch == nil {
		return ifMatch
	}
	return cstack.Precondition(precondition.Headers(ifMatch).WithIfNoneMatch(*ifNoneMatch))
}

// handleUnboundConditions is for the conditions that a route's input does not take,
// and so no store checks: those of a model without @version, those of a procedure, and
// If-None-Match in code of version 1. A create overwrites nothing, and needs none.
func handleUnboundConditions(c *pipeline.Config, kind operationKind) {
	if kind.changesRow() {
		c.Protocol.BeforeHandler = pipeline.InOrder(c.Protocol.BeforeHandler, unlessBound("If-None-Match", refuseWildcard))
	}
	if kind.changesRow() || kind.verb == verbProcedure {
		c.Protocol.BeforeHandler = pipeline.InOrder(c.Protocol.BeforeHandler,
			unlessBound("If-Match", warnOfIgnored(c, "If-Match")),
			unlessBound("If-None-Match", warnOfIgnored(c, "If-None-Match")))
	}
}

// unlessBound returns a step that runs check for a request with this header, unless
// the route's input has a field for it.
func unlessBound(header string, check func(x *pipeline.Exchange, value string) error) pipeline.Step {
	return func(route *pipeline.Route, next pipeline.Handler) pipeline.Handler {
		input := route.Operation.Input
		if input != nil && slices.ContainsFunc(input.Parameters, func(p binding.Parameter) bool { return p.Name == header }) {
			return next
		}
		return func(x *pipeline.Exchange) error {
			if lines := x.Request.Header[header]; len(lines) > 0 {
				if err := check(x, strings.Join(lines, ",")); err != nil {
					return err
				}
			}
			return next(x)
		}
	}
}

// refuseWildcard needs no store: either the row exists, or there is none to change.
func refuseWildcard(_ *pipeline.Exchange, ifNoneMatch string) error {
	if precondition.HasWildcard(ifNoneMatch) {
		return apierror.PreconditionFailed("If-None-Match is *, and this route changes only rows that exist")
	}
	return nil
}

// warnOfIgnored logs the first request whose condition is not checked. It refuses
// none, since a gateway, middleware or the user's method may have tags of its own.
func warnOfIgnored(c *pipeline.Config, header string) func(*pipeline.Exchange, string) error {
	var once sync.Once
	return func(x *pipeline.Exchange, value string) error {
		if header == "If-Match" && value == "*" {
			return nil // It asks only that the row exist.
		}
		once.Do(func() {
			route := x.Operation.Descriptor
			cmp.Or(c.Logger, slog.Default()).WarnContext(x,
				"a request has a condition that the route does not check: give the model a @version and generate again, or check framework.Request(ctx) in your method",
				"route", route.Name, "method", route.Method, "header", header)
		})
		return nil
	}
}
