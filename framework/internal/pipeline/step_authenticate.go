package pipeline

import (
	"net/http"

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
		restoreBody := hideBody(x)
		caller, err := findCaller(x, x.Request)
		restoreBody()
		if err == nil {
			x.SetIdentity(scope.Identity{Caller: caller, Signer: x.Identity().Signer})
			return next(x)
		}
		if err := discardBody(x); err != nil {
			return err
		}
		if known := x.Recognize(err); known != nil {
			return known
		}
		return apierror.Unauthorized("the credentials are not valid").WithCause(err)
	}
}

// hideBody keeps user code from a value that is still to be read, until it calls restore.
func hideBody(x *Exchange) (restore func()) {
	if !x.content.isWaiting() {
		return func() {}
	}
	body := x.Request.Body
	x.Request.Body = http.NoBody
	return func() { x.Request.Body = body }
}
