package pipeline

import (
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// authenticate finds the caller. An anonymous request passes.
func authenticate(route *Route, next Handler) Handler {
	findCaller := route.config.Authenticate
	if findCaller == nil {
		return next
	}
	return func(x *Exchange) error {
		caller, err := findCaller(x, x.Request)
		if err == nil {
			x.SetIdentity(scope.Identity{Caller: caller, Signer: x.Identity().Signer})
			return next(x)
		}
		if known := x.Recognize(err); known != nil {
			return refuseCredentials(x, known)
		}
		return refuseCredentials(x, apierror.Unauthorized("the credentials are not valid").WithCause(err))
	}
}
