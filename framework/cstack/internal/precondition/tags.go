package precondition

import (
	"regexp"
	"slices"
	"strconv"
)

// Tag returns the entity tag of a version.
func Tag(version int64) string {
	tag := strconv.AppendInt(append(make([]byte, 0, 24), '"'), version, 10)
	return string(append(tag, '"'))
}

// HasWildcard reports whether a header has "*" in place of a tag.
func HasWildcard(header string) bool { return slices.Contains(splitTags(header), "*") }

// listElement lets a quoted tag hold commas.
var listElement = regexp.MustCompile(`(?:W/)?"[^"]*"|[^, \t]+`)

func splitTags(header string) []string { return listElement.FindAllString(header, -1) }

// versionTag is a version's tag, which may be weak, end in a content coding, or
// have lost its quotes.
var versionTag = regexp.MustCompile(`^(?:W/)?"?(0|-?[1-9]\d*)(?:(?:--?|[;+])(?:gzip|deflate|br|zstd))?"?$`)

// versionOf returns the version that a tag was made from, and false if there is none.
func versionOf(tag string) (int64, bool) {
	match := versionTag.FindStringSubmatch(tag)
	if match == nil {
		return 0, false
	}
	version, err := strconv.ParseInt(match[1], 10, 64)
	return version, err == nil
}
