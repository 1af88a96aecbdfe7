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

// CheckPreconditions compares the request's If-Match, If-Unmodified-Since, If-None-Match
// and If-Modified-Since with the resource's current etag and time of change, as RFC 9110,
// section 13.2.2, says. It returns nil if the handler should go on, as for a request with
// no condition. Otherwise it returns an error for the handler to return, which is answered
// 304 or 412. Call it before the work, and for a write under the same lock or transaction.
//
// The etag includes its quotes, as in `"7"` or `W/"7"`; any other text is a 500. Leave it
// empty for a resource that has none. With a zero modifiedAt, the conditions on dates are
// ignored. Both zero mean that the resource does not exist, so "If-None-Match: *" passes
// and "If-Match: *" fails. Unlike [http.ServeContent], it reads every line of a header, and
// an empty If-Match matches nothing.
//
// For a GET it also sets ETag and Last-Modified. A 304 has only the headers that were set
// before it, so set Cache-Control first, through [ResponseHeader]. Outside a request it
// returns nil.
//
// OpenAPI cannot see which headers it reads. To list If-Match there, give the input a field
// for that header.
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
