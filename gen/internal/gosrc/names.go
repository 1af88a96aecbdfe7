package gosrc

import (
	"go/token"
	"go/types"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Exported turns any text into an exported Go name: "authorId" and "AUTHOR_ID"
// both give "AuthorID".
func Exported(name string) string {
	var goName strings.Builder
	for _, word := range words(name) {
		goName.WriteString(capitalized(word))
	}
	if !token.IsExported(goName.String()) {
		// Digits and letters that have no capital cannot start one.
		return "X" + goName.String()
	}
	return goName.String()
}

// TypeName returns name itself where Go can export it, and else [Exported].
func TypeName(name string) string {
	if token.IsIdentifier(name) && token.IsExported(name) {
		return name
	}
	return Exported(name)
}

// Unexported turns any text into an unexported Go name: "URLPath" gives
// "urlPath". It may be a keyword: a [Scope] sees to those.
func Unexported(name string) string {
	exported := Exported(name)
	first := words(exported)[0]
	goName := strings.ToLower(first) + exported[len(first):]
	if !token.IsIdentifier(goName+"_") || token.IsExported(goName) {
		return "x" + exported // the capital has no small letter
	}
	return goName
}

// words splits a name at what is no letter or digit, and where its case changes.
func words(name string) []string {
	var found []string
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		runes := []rune(part)
		start := 0
		for i := 1; i < len(runes); i++ {
			endsAcronym := i+1 < len(runes) && unicode.IsLower(runes[i+1]) && string(runes[i+1:]) != "s"
			if unicode.IsUpper(runes[i]) && (!unicode.IsUpper(runes[i-1]) || endsAcronym) {
				found = append(found, string(runes[start:i]))
				start = i
			}
		}
		found = append(found, string(runes[start:]))
	}
	return found
}

func capitalized(word string) string {
	lower := strings.ToLower(word)
	if isInitialism(lower) {
		return strings.ToUpper(word)
	}
	if singular, ok := strings.CutSuffix(lower, "s"); ok && isInitialism(singular) {
		return strings.ToUpper(singular) + "s"
	}
	first, size := utf8.DecodeRuneInString(word)
	return string(unicode.ToUpper(first)) + strings.ToLower(word[size:])
}

// isInitialism lists the words that Go writes in capitals. Adding one renames
// users' fields.
func isInitialism(word string) bool {
	switch word {
	case "acl", "api", "ascii", "cbor", "cpu", "css", "csv", "dns", "eof", "guid", "html", "http", "https", "id", "ip",
		"json", "jwt", "rpc", "sku", "smtp", "sql", "ssh", "tcp", "tls", "ttl", "udp", "ui", "uid", "uri", "url",
		"utf8", "uuid", "xml":
		return true
	}
	return false
}

// Scope hands out names that differ from each other, from Go's keywords and
// predeclared names, and from those of the scopes around it. The first to ask
// for a name gets it, so ask in an order that does not change from run to run.
type Scope struct {
	outer *Scope
	taken map[string]bool
}

// NewScope returns a scope in which the reserved names are taken.
func NewScope(reserved ...string) *Scope {
	scope := &Scope{taken: make(map[string]bool)}
	for _, name := range reserved {
		scope.taken[name] = true
	}
	return scope
}

// Inner returns a scope whose names hide none that s has handed out.
func (s *Scope) Inner(reserved ...string) *Scope {
	inner := NewScope(reserved...)
	inner.outer = s
	return inner
}

// Claim takes the first of the identifiers that is free, or else the last one
// with a number after it.
func (s *Scope) Claim(name string, fallbacks ...string) string {
	for !s.isFree(name) && len(fallbacks) > 0 {
		name, fallbacks = fallbacks[0], fallbacks[1:]
	}
	claimed := name
	for n := 2; !s.isFree(claimed); n++ {
		claimed = name + strconv.Itoa(n)
	}
	s.taken[claimed] = true
	return claimed
}

func (s *Scope) isFree(name string) bool {
	for scope := s; scope != nil; scope = scope.outer {
		if scope.taken[name] {
			return false
		}
	}
	return !token.IsKeyword(name) && types.Universe.Lookup(name) == nil && name != "init" && name != "main" && name != "_"
}
