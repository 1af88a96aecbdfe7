// Package precondition compares the conditions of a write (RFC 9110, section 13)
// with a row's version.
package precondition

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Headers is what a cstack.Precondition holds. Its fields are unexported, so that
// they are no part of that type's API. An empty one is a missing header.
type Headers struct {
	ifMatch     string
	ifNoneMatch string
}

// IfMatch returns the value of that header.
func (h Headers) IfMatch() string { return h.ifMatch }

// WithIfMatch returns a copy with that header set.
func (h Headers) WithIfMatch(value string) Headers {
	h.ifMatch = value
	return h
}

// WithIfNoneMatch returns a copy with that header set.
func (h Headers) WithIfNoneMatch(value string) Headers {
	h.ifNoneMatch = value
	return h
}

// Check returns a 412 error unless both headers hold for a row at this version.
func (h Headers) Check(current int64) error {
	if err := checkIfMatch(h.ifMatch, current); err != nil {
		return err
	}
	return checkIfNoneMatch(h.ifNoneMatch, current)
}

func checkIfMatch(header string, current int64) error {
	if header == "*" || header == Tag(current) {
		return nil
	}
	tags := splitTags(header)
	switch {
	case len(tags) == 0:
		return apierror.PreconditionFailed("If-Match header required")
	case slices.Contains(tags, Tag(current)):
		return nil
	}
	return apierror.PreconditionFailed("%s", explainMismatch(tags, current))
}

// checkIfNoneMatch also takes a tag that a proxy changed for its version: the
// caller asked to leave that version alone.
func checkIfNoneMatch(header string, current int64) error {
	if HasWildcard(header) {
		return apierror.PreconditionFailed("If-None-Match is *, and the row exists")
	}
	for _, tag := range splitTags(header) {
		if version, ok := versionOf(tag); ok && version == current {
			return apierror.PreconditionFailed("If-None-Match has the row's version, %d", current)
		}
	}
	return nil
}

// explainMismatch says why none of the tags is that of the current version. It never
// advises a tag that the caller has not read, which would overwrite someone's change.
func explainMismatch(tags []string, current int64) string {
	var expected []string
	changed := ""
	for _, tag := range tags {
		version, ok := versionOf(tag)
		if !ok {
			continue
		}
		if version == current {
			return explainChangedTag(tag, version)
		}
		expected = append(expected, fmt.Sprint(version))
		if tag != Tag(version) {
			changed = "; also, " + explainChangedTag(tag, version)
		}
	}
	if len(expected) == 0 {
		return fmt.Sprintf("If-Match has %.100s, which is not a version: a proxy may have replaced the ETag. "+
			"Send the version field of the row that you read, in quotes", strings.Join(tags, ", "))
	}
	return fmt.Sprintf("version mismatch: expected %.100s, found %d%s", strings.Join(expected, ", "), current, changed)
}

func explainChangedTag(tag string, version int64) string {
	cause := "adds a suffix to the ETag, as Apache does"
	if strings.HasPrefix(tag, "W/") {
		cause = "makes the ETag weak, as nginx does with gzip"
	}
	return fmt.Sprintf("If-Match has %s, which can never match: a proxy that compresses responses %s. "+
		"Send %s, or turn off the proxy's compression", tag, cause, Tag(version))
}
