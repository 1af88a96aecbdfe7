package tables

import (
	"strconv"
	"unicode/utf8"
)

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

// PostgresName returns what PostgreSQL keeps of a name.
func PostgresName(name string) string { return cut(name, maxName) }

// A namespace hands out the names of indexes and constraints. They are CrateStack's,
// but users cannot choose them, so a clash is resolved and not refused.
type namespace map[string]bool

func (taken namespace) name(table, middle, suffix string) string {
	full := table + "_" + middle + "_" + suffix
	name := PostgresName(full)
	for n := 2; taken[name]; n++ {
		tail := "_" + suffix + strconv.Itoa(n)
		name = cut(table+"_"+middle, maxName-len(tail)) + tail
	}
	taken[name] = true
	return name
}
