package conjureir

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// object reads the members of a JSON object, and reports those that are missing
// or of the wrong kind. One that replaces an invalid value has no members and
// reports nothing more. Unknown members are passed over, since later compilers
// add some to version 1.
type object struct {
	*node
	diagnostics *diag.List
}

func (o object) has(key string) bool { return o.members[key] != nil && o.members[key].kind != 'n' }

// posOf returns the place of a member, or else of the object.
func (o object) posOf(key string) diag.Pos {
	if o.has(key) {
		return o.members[key].pos
	}
	return o.pos
}

// get returns a member of the given kind, or an empty placeholder.
func (o object) get(key string, kind jsontext.Kind) *node {
	switch {
	case o.kind != '{':
	case !o.has(key):
		o.diagnostics.Errorf(o.pos, "this object lacks %q, which must be %s", key, describe(kind))
	case o.members[key].kind != kind:
		o.diagnostics.Errorf(o.posOf(key), "%q must be %s, not %s", key, describe(kind), describe(o.members[key].kind))
	default:
		return o.members[key]
	}
	return &node{pos: o.posOf(key)}
}

func describe(kind jsontext.Kind) string {
	switch kind {
	case '{':
		return "an object"
	case '[':
		return "a list"
	case '"':
		return "text"
	case '0':
		return "a number"
	case 'n':
		return "null"
	}
	return "a boolean"
}

func (o object) object(key string) object { return object{o.get(key, '{'), o.diagnostics} }

// word returns text that must not be empty.
func (o object) word(key string) string {
	n := o.get(key, '"')
	if n.kind == '"' && n.text == "" {
		o.diagnostics.Errorf(n.pos, "%q must not be empty", key)
	}
	return n.text
}

// optionalText returns nil for a member that is absent.
func (o object) optionalText(key string) *string {
	if !o.has(key) {
		return nil
	}
	return &o.get(key, '"').text
}

func (o object) docs() string {
	if docs := o.optionalText("docs"); docs != nil {
		return *docs
	}
	return ""
}

// oneOf returns a member that is one of the choices, or "".
func (o object) oneOf(key string, choices ...string) string {
	text := o.word(key)
	if text == "" || slices.Contains(choices, text) {
		return text
	}
	o.diagnostics.Errorf(o.posOf(key), "%.60q is not supported as %q; it must be one of %s", text, key, strings.Join(choices, ", "))
	return ""
}

// list returns the items of a list, which may be absent.
func (o object) list(key string, kind jsontext.Kind) []*node {
	if !o.has(key) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(o.get(key, '[').items), func(item *node) bool {
		if item.kind != kind {
			o.diagnostics.Errorf(item.pos, "each item of %q must be %s, not %s", key, describe(kind), describe(item.kind))
		}
		return item.kind != kind
	})
}

// each reads every object in a list.
func each[T any](o object, key string, read func(object) T) []T {
	var all []T
	for _, item := range o.list(key, '{') {
		all = append(all, read(object{item, o.diagnostics}))
	}
	return all
}

func (o object) name(key string) Name {
	name := o.object(key)
	return Name{Package: name.get("package", '"').text, Name: name.word("name")}
}
