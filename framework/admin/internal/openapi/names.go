package openapi

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

// names are what an operation is called: by programs, and by people.
type names struct{ id, summary string }

// namesOf gives each route an id that no other has.
func namesOf(routes []*operation.Operation) map[*operation.Operation]names {
	byName := map[string][]*operation.Operation{}
	for _, route := range routes {
		byName[route.Name] = append(byName[route.Name], route)
	}
	all := map[*operation.Operation]names{}
	taken := map[string]bool{}
	for _, route := range routes {
		namesakes := byName[route.Name]
		id := schema.FreeName(operationID(route, namesakes), taken)
		taken[id] = true
		all[route] = names{id: id, summary: summaryOf(route, namesakes)}
	}
	return all
}

// operationID is the route's name where it has one to itself, and else as in getProductsById
// for GET /products/{id}. If several groups use the name, it ends in what tells the groups
// apart, as getOrderV2 does. The namesakes are all routes of that name.
func operationID(route *operation.Operation, namesakes []*operation.Operation) string {
	path := route.Descriptor.Path
	groups := groupsOf(namesakes)
	suffix := ""
	if route.Name != "" && len(groups) > 1 {
		path = strings.TrimPrefix(path, route.Group)
		suffix = groupSuffix(route.Group, groups)
	}
	if !hasOwnName(route, namesakes) {
		return strings.ToLower(route.Descriptor.Method) + schema.PascalCase(strings.ReplaceAll(path, "{", "by ")) + suffix
	}
	if strings.ContainsFunc(route.Name, unicode.IsSpace) { // An id must be fit for a URL.
		return withFirst(unicode.ToLower, schema.PascalCase(route.Name)) + suffix
	}
	return route.Name + suffix
}

// hasOwnName reports whether a route has a name that no other in its group has.
func hasOwnName(route *operation.Operation, namesakes []*operation.Operation) bool {
	return route.Name != "" && !slices.ContainsFunc(namesakes, func(other *operation.Operation) bool {
		return other != route && other.Group == route.Group
	})
}

func groupsOf(routes []*operation.Operation) []string {
	var groups []string
	for _, route := range routes {
		if !slices.Contains(groups, route.Group) {
			groups = append(groups, route.Group)
		}
	}
	return groups
}

// groupSuffix joins the fewest segments that tell a prefix from the others: V2 for
// /api/v2/t/{tenant} beside /api/v1. It is empty for /api beside /api/v2.
func groupSuffix(prefix string, prefixes []string) string {
	distinct := func(of string) []string {
		return slices.DeleteFunc(strings.Split(of, "/"), func(segment string) bool {
			return !slices.ContainsFunc(prefixes, func(other string) bool { return !slices.Contains(strings.Split(other, "/"), segment) })
		})
	}
	own := distinct(prefix)
	if len(own) == 0 {
		return ""
	}
	shared := 0
	for _, other := range prefixes {
		if other != prefix {
			shared = max(shared, commonLength(own, distinct(other)))
		}
	}
	return schema.PascalCase(strings.Join(own[:min(shared+1, len(own))], " "))
}

func commonLength(a, b []string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

var (
	// madeOfWords matches a name that can be put in words.
	madeOfWords = regexp.MustCompile(`^\pL[\pL\pN ._-]*$`)
	// shortSentence matches a first sentence that is short enough for a title.
	shortSentence = regexp.MustCompile(`^([^\n]{1,80}?)(?:\.(?:\s|$)|\n\n|$)`)
	// wordStart and acronymEnd find the words of camel case.
	wordStart  = regexp.MustCompile(`([\p{Ll}\pN])(\p{Lu})`)
	acronymEnd = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll}{2})`)
)

func summaryOf(route *operation.Operation, namesakes []*operation.Operation) string {
	fromName := ""
	if madeOfWords.MatchString(route.Name) && hasOwnName(route, namesakes) {
		fromName = inWords(route.Name)
		// The last part of Notes.getNote says enough, and that of orders.list does not.
		if last := inWords(route.Name[strings.LastIndex(route.Name, ".")+1:]); strings.Contains(last, " ") {
			fromName = last
		}
	}
	fromDoc := ""
	if match := shortSentence.FindStringSubmatch(strings.TrimSpace(route.Doc)); match != nil {
		fromDoc = match[1]
	}
	return cmp.Or(route.Summary, fromName, fromDoc, route.Descriptor.Method+" "+route.Descriptor.Path)
}

// inWords makes "Get URL info" of getURLInfo, and "List orders" of list_orders.
func inWords(name string) string {
	name = acronymEnd.ReplaceAllString(wordStart.ReplaceAllString(name, "$1 $2"), "$1 $2")
	words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" ._-", r) })
	for i, word := range words {
		if word != strings.ToUpper(word) { // An acronym stays.
			words[i] = withFirst(unicode.ToLower, word)
		}
	}
	return withFirst(unicode.ToUpper, strings.Join(words, " "))
}

func withFirst(change func(rune) rune, word string) string {
	if word == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(word)
	return string(change(first)) + word[size:]
}
