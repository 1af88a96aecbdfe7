package framework

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/conditional"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// CheckPreconditions compares If-Match, If-Unmodified-Since, If-None-Match and
// If-Modified-Since with the resource as it is now, as RFC 9110 says. It returns nil, or an
// error for the handler to return, which answers 304 or 412. Call it before the work, and for
// a write under the same lock or transaction.
//
// The etag has its quotes, as in `"7"` or `W/"7"`; any other text is a 500. It is empty for
// a resource that has none. With a zero modifiedAt, the conditions on dates are ignored. With
// neither, nothing exists yet, so that "If-None-Match: *" passes.
//
// For a GET it also sets ETag and Last-Modified: see [ResponseHeader]. Outside a request it
// returns nil.
func CheckPreconditions(ctx context.Context, etag string, modifiedAt time.Time) error {
	if etag != "" && !conditional.IsTag(etag) {
		return apierror.Internal(fmt.Errorf(`framework.CheckPreconditions: %.64q is no entity tag: put it in quotes, as in "7", with no space or quote inside`, etag))
	}
	s := scope.From(ctx)
	if s == nil {
		return nil
	}
	if modifiedAt.Equal(time.Unix(0, 0)) { // Many systems say "unknown" so, and net/http reads it that way.
		modifiedAt = time.Time{}
	}
	if isRead := s.Request.Method == http.MethodGet || s.Request.Method == http.MethodHead; isRead {
		if etag != "" {
			s.ResponseHeader().Set("Etag", etag)
		}
		if !modifiedAt.IsZero() {
			s.ResponseHeader().Set("Last-Modified", modifiedAt.UTC().Format(http.TimeFormat))
		}
	}
	return conditional.Resource{Tag: etag, Modified: modifiedAt}.Check(s.Request)
}
