package pipeline

import (
	"context"

	"github.com/cratewire/cratewire/framework/apierror"
)

// AuthenticateAgain finds and checks the caller of a long request anew, and keeps what it finds.
// It fails if the request would now be refused, or its caller has become anonymous. It must be
// called on the request's goroutine, and does nothing outside a request.
func AuthenticateAgain(ctx context.Context) error {
	x := From(ctx)
	if x == nil || isNobody(x.Identity().Caller) {
		return nil
	}
	return InOrder(authenticate, authorize)(x.route, func(x *Exchange) error {
		if isNobody(x.Identity().Caller) {
			return apierror.Unauthorized("the credentials are not valid any more")
		}
		return nil
	})(x)
}
