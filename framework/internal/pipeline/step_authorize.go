package pipeline

import (
	"errors"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/callerid"
)

// authorize checks the caller, before a single value is read.
func authorize(route *Route, next Handler) Handler {
	if !route.checksCaller() {
		return next
	}
	authorized := InOrder(requireCaller, route.config.Authorize)(route, next)
	return func(x *Exchange) error {
		err := authorized(x)
		if err != nil && x.content.isWaiting() {
			x.content.body.Skip(x.writer, x.Request, &x.content.requestType.limit)
		}
		return err
	}
}

// checksCaller reports whether the route can refuse a caller whatever the body holds.
func (r *Route) checksCaller() bool { return r.config.Access.NeedsCaller || r.config.Authorize != nil }

func requireCaller(route *Route, next Handler) Handler {
	access := route.config.Access
	if !access.NeedsCaller {
		return next
	}
	return func(x *Exchange) error {
		caller := x.Identity().Caller
		if callerid.IsNobody(caller) {
			return apierror.Unauthorized("the route needs a caller, and the request has no credentials")
		}
		if len(access.Scopes) > 0 {
			if err := checkScopes(access.Scopes, route.config.ScopesOf(caller)); err != nil {
				return err
			}
		}
		return next(x)
	}
}

func checkScopes(needed, held []string) error {
	var missing []string
	for _, scope := range needed {
		if !slices.Contains(held, scope) {
			missing = append(missing, scope)
		}
	}
	switch len(missing) {
	case 0:
		return nil
	case 1:
		return apierror.Forbidden("the caller lacks the scope %s", missing[0])
	}
	return apierror.Forbidden("the caller lacks the scopes %s", strings.Join(missing, ", "))
}

// planAccess refuses a route that nobody could call.
func (r *Route) planAccess() error {
	switch access := r.config.Access; {
	case access.NeedsCaller && r.config.Authenticate == nil:
		return errors.New("it requires a caller, and nothing finds one: add framework.WithAuthenticator")
	case len(access.Scopes) > 0 && r.config.ScopesOf == nil:
		return errors.New("it requires scopes, and its callers have none: give their type the method Scopes() []string")
	}
	return nil
}
