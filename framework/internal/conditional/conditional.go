// Package conditional evaluates the conditions of a GET (RFC 9110, section 13), and
// keeps caches from taking one media type for another.
package conditional

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/headerlist"
)

// Evaluate compares a request's conditions with the validators of its response. It
// returns a 412, or reports whether 304 will do. A condition on a validator that the
// response lacks is ignored.
func Evaluate(request, response http.Header) (isUnchanged bool, err error) {
	tag := response.Get("Etag")
	modified, hasTime := date(response["Last-Modified"])
	if lines := request["If-Match"]; lines != nil {
		if tag != "" && !isAny(lines) && (isWeak(tag) || !slices.Contains(tags(lines), tag)) {
			return false, apierror.PreconditionFailed("If-Match has no strong tag that equals the current ETag, %s", tag)
		}
	} else if since, ok := date(request["If-Unmodified-Since"]); ok && hasTime && modified.After(since) {
		return false, apierror.PreconditionFailed("the resource was modified after the date in If-Unmodified-Since")
	}
	if lines := request["If-None-Match"]; lines != nil {
		matches := func(held string) bool { return opaque(held) == opaque(tag) }
		return isAny(lines) || slices.ContainsFunc(tags(lines), matches), nil
	}
	since, ok := date(request["If-Modified-Since"])
	return ok && hasTime && !modified.After(since), nil
}

// ForbidStoring makes a response one that no cache stores. It reports whether that
// overrules a header which let caches serve the response without asking.
func ForbidStoring(response http.Header) (overruled bool) {
	// A proxy obeys these before Cache-Control.
	for _, name := range []string{"Cdn-Cache-Control", "Surrogate-Control", "X-Accel-Expires"} {
		overruled = overruled || response[name] != nil
		delete(response, name)
	}
	if ForbidsStoring(response) {
		return overruled
	}
	hasPolicy := response["Cache-Control"] != nil || response["Expires"] != nil
	overruled = overruled || hasPolicy && !hasDirective(response, "no-cache")
	response.Set("Cache-Control", "no-store")
	delete(response, "Expires")
	return overruled
}

// ForbidsStoring reports whether Cache-Control has no-store.
func ForbidsStoring(response http.Header) bool { return hasDirective(response, "no-store") }

func hasDirective(response http.Header, name string) bool {
	return headerlist.Contains(response["Cache-Control"], name)
}

func date(lines []string) (time.Time, bool) {
	if len(lines) != 1 {
		return time.Time{}, false
	}
	parsed, err := http.ParseTime(lines[0])
	return parsed, err == nil
}

func isAny(lines []string) bool { return len(lines) == 1 && strings.TrimSpace(lines[0]) == "*" }

func isWeak(tag string) bool { return strings.HasPrefix(tag, "W/") }

func opaque(tag string) string { return strings.TrimPrefix(tag, "W/") }

// tags returns the entity tags of a list, up to the first that is malformed. A tag may hold a comma.
func tags(lines []string) (found []string) {
	for list := strings.Join(lines, ","); ; {
		list = strings.TrimLeft(list, " \t,")
		rest, opens := strings.CutPrefix(opaque(list), `"`)
		_, rest, closes := strings.Cut(rest, `"`)
		if !opens || !closes {
			return found
		}
		found = append(found, list[:len(list)-len(rest)])
		list = rest
	}
}

// AllowsRange reports whether If-Range is absent, or names the response's strong ETag or
// its exact time. Otherwise the client holds a part of something else.
func AllowsRange(request, response http.Header) bool {
	lines := request["If-Range"]
	if lines == nil {
		return true
	}
	if held, isDate := date(lines); isDate {
		modified, hasTime := date(response["Last-Modified"])
		return hasTime && modified.Equal(held)
	}
	tag := response.Get("Etag")
	return tag != "" && !isWeak(tag) && slices.Equal(lines, []string{tag})
}
