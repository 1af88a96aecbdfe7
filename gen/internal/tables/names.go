package tables

import "unicode/utf8"

// maxName is the number of bytes that PostgreSQL keeps of a name.
const maxName = 63

// cut shortens a name to size bytes as PostgreSQL does, between two characters.
func cut(name string, size int) string {
	if len(name) <= size {
		return name
	}
	for !utf8.RuneStart(name[size]) {
		size--
	}
	return name[:size]
}
