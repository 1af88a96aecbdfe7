// Package conditional evaluates the conditions of a request (RFC 9110, section 13), and
// keeps caches from taking one media type for another.
package conditional

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cratewire/cratewire/internal/headerlist"
)

// Evaluate compares a request's conditions with the validators of its response. It
// returns a 412, or reports whether 304 will do. A condition on a validator that the
// response lacks is ignored.
func Evaluate(request, response http.Header) (isUnchanged bool, err error) {
	resource := Resource{Tag: response.Get("Etag")}
	resource.Modified, _ = date(response["Last-Modified"])
	if resource.Tag != "" || request["If-Match"] == nil {
		if err := resource.checkIsUnchanged(request); err != nil {
			return false, err
		}
	}
	if lines := request["If-None-Match"]; lines != nil {
		return matchesWeakly(lines, resource.Tag), nil
	}
	return resource.isNotNewerThan(request["If-Modified-Since"]), nil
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

func isWeak(tag string) bool { return strings.HasPrefix(tag, "W/") }

func opaque(tag string) string { return strings.TrimPrefix(tag, "W/") }

// tags returns the entity tags and any * of a list, up to the first that is malformed.
func tags(lines []string) (found []string) {
	for list := strings.Join(lines, ","); ; {
		list = strings.TrimLeft(list, " \t,")
		tag, rest := cutTag(list)
		if strings.HasPrefix(list, "*") {
			tag, rest = "*", list[1:]
		}
		if tag == "" {
			return found
		}
		found = append(found, tag)
		if tag != "*" && !IsTag(tag) { // It may still be what a handler sent, with a space in it.
			return found
		}
		list = rest
	}
}

// cutTag returns the entity tag that text begins with, or "". A tag may hold a comma.
func cutTag(text string) (tag, rest string) {
	rest, opens := strings.CutPrefix(opaque(text), `"`)
	_, rest, closes := strings.Cut(rest, `"`)
	if !opens || !closes {
		return "", text
	}
	return text[:len(text)-len(rest)], rest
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
