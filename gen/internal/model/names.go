package model

import (
	"strings"
	"unicode"
)

// Segment returns the path segment of the model's routes: "blog_posts" for
// BlogPost. The plural is CrateStack's, so Box gives "boxs".
func (m *Model) Segment() string {
	name := SnakeCase(m.Name)
	if strings.HasSuffix(name, "s") {
		return name + "es"
	}
	if stem, ok := strings.CutSuffix(name, "y"); ok && strings.TrimRight(stem, "aeiou") == stem {
		return stem + "ies"
	}
	return name + "s"
}

// SnakeCase lowers each capital and, unless it comes first, puts "_" before it.
func SnakeCase(name string) string {
	var snake strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) {
			snake.WriteByte('_')
		}
		snake.WriteRune(unicode.ToLower(r))
	}
	return snake.String()
}
