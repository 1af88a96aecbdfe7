package pipeline

import (
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/callerid"
	"github.com/cratewire/cratewire/internal/incoming"
)

var _ incoming.Exchange = (*Exchange)(nil)

// AuthenticateAgain finds and checks the caller of a long request anew, and keeps what it finds.
// It fails if the request would now be refused, or its caller has become anonymous. It must be
// called on the request's goroutine, and does nothing once the request has ended.
func (x *Exchange) AuthenticateAgain() error {
	if x.HasEnded() || callerid.IsNobody(x.Identity().Caller) {
		return nil
	}
	return InOrder(authenticate, authorize)(x.route, func(x *Exchange) error {
		if callerid.IsNobody(x.Identity().Caller) {
			return apierror.Unauthorized("the credentials are not valid any more")
		}
		return nil
	})(x)
}
