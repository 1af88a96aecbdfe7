package conditional

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
)

// ErrNotModified is answered 304, with no body.
var ErrNotModified = &apierror.Error{Status: http.StatusNotModified, Code: "NOT_MODIFIED", Message: "the client's copy is current"}

// Resource is the state that conditions are compared with. It may lack either field, and the
// zero value means that nothing exists.
type Resource struct {
	Tag      string
	Modified time.Time
}

func (r Resource) exists() bool { return r.Tag != "" || !r.Modified.IsZero() }

// Check evaluates a request's conditions in the order of RFC 9110, section 13.2.2. It
// returns nil, [ErrNotModified] or a 412.
func (r Resource) Check(request *http.Request) error {
	if err := r.checkIsUnchanged(request.Header); err != nil {
		return err
	}
	isRead := request.Method == http.MethodGet || request.Method == http.MethodHead
	lines := request.Header["If-None-Match"]
	switch {
	case lines == nil && isRead && r.isNotNewerThan(request.Header["If-Modified-Since"]):
		return ErrNotModified
	case lines == nil || !r.exists() || !matchesWeakly(lines, r.Tag):
		return nil
	case isRead:
		return ErrNotModified
	case r.Tag == "":
		return apierror.PreconditionFailed("If-None-Match is *, and the resource exists")
	}
	return apierror.PreconditionFailed("If-None-Match matches the resource, whose ETag is %s", r.Tag)
}

func (r Resource) checkIsUnchanged(request http.Header) error {
	lines := request["If-Match"]
	switch {
	case lines != nil && !r.exists():
		return apierror.PreconditionFailed("If-Match asks for a resource, and none exists")
	case lines != nil && r.Tag == "" && !matchesStrongly(lines, ""):
		return apierror.PreconditionFailed("If-Match asks for an ETag, and the resource has none")
	case lines != nil && !matchesStrongly(lines, r.Tag):
		return apierror.PreconditionFailed("If-Match has no strong tag that equals the current ETag, %s", r.Tag)
	case lines == nil && r.isNewerThan(request["If-Unmodified-Since"]):
		return apierror.PreconditionFailed("the resource was modified after the date in If-Unmodified-Since")
	}
	return nil
}

// isNewerThan and isNotNewerThan are both false where either time is missing. An HTTP
// date has no fractions of a second.
func (r Resource) isNewerThan(lines []string) bool {
	since, ok := date(lines)
	return ok && !r.Modified.IsZero() && r.Modified.Unix() > since.Unix()
}

func (r Resource) isNotNewerThan(lines []string) bool {
	since, ok := date(lines)
	return ok && !r.Modified.IsZero() && r.Modified.Unix() <= since.Unix()
}

func matchesStrongly(lines []string, tag string) bool {
	return slices.ContainsFunc(tags(lines), func(held string) bool { return held == "*" || held == tag && !isWeak(tag) })
}

func matchesWeakly(lines []string, tag string) bool {
	return slices.ContainsFunc(tags(lines), func(held string) bool { return held == "*" || opaque(held) == opaque(tag) })
}

// IsTag reports whether text is one entity tag, with its quotes.
func IsTag(text string) bool {
	tag, rest := cutTag(text)
	return tag != "" && rest == "" && !strings.ContainsFunc(tag, func(r rune) bool { return r <= ' ' || r == 0x7f })
}
