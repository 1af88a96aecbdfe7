// Package ruletag takes apart a tag in the language of go-playground/validator, for
// the code that applies it and the code that describes it.
package ruletag

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/internal/shape"
)

// Rules is a tag, or the part of one that is about a list's or a map's content. The zero
// value has no rule.
type Rules struct {
	// Own are about the value itself, in order. One may have alternatives, joined by "|".
	Own []string
	// Keys and Elements are what follows dive. Elements is not nil if the tag has that.
	Keys, Elements *Rules
	// Skips is set by "-": nothing within the value is checked.
	Skips bool
}

// Of returns the rules of a field: its tag validate, or else Gin's binding.
func Of(field *shape.GoField) Rules { return Parse(cmp.Or(field.Rules, field.Binding)) }

// OfField is [Of] for a member of an object, which an embedded struct's "-" also skips.
func OfField(field shape.Field) Rules {
	if slices.ContainsFunc(field.Path, func(step *shape.GoField) bool { return Of(step).Skips }) {
		return Rules{Skips: true}
	}
	return Of(field.GoField)
}

// Parse never fails: the validator judges each rule.
func Parse(tag string) Rules {
	switch tag {
	case "":
		return Rules{}
	case "-":
		return Rules{Skips: true}
	}
	return parse(strings.Split(tag, ","))
}

func parse(rules []string) Rules {
	dive := slices.Index(rules, "dive")
	if dive < 0 {
		return Rules{Own: rules}
	}
	parsed := Rules{Own: rules[:dive]}
	rest := rules[dive+1:]
	if len(rest) > 0 && rest[0] == "keys" {
		var keys []string
		keys, rest = Cut(rest[1:], "endkeys")
		parsed.Keys = new(parse(keys))
	}
	parsed.Elements = new(parse(rest))
	return parsed
}

// Cut returns the rules before and after the first one that has any of the names.
func Cut(rules []string, names ...string) (before, after []string) {
	if i := slices.IndexFunc(rules, func(rule string) bool { return slices.Contains(names, rule) }); i >= 0 {
		return rules[:i], rules[i+1:]
	}
	return rules, nil
}

// Has reports whether one of the value's own rules has any of the names, and no argument.
func (r Rules) Has(names ...string) bool {
	before, _ := Cut(r.Own, names...)
	return len(before) < len(r.Own)
}

// SkipsFields reports whether the fields of a struct go unchecked.
func (r Rules) SkipsFields() bool { return r.Skips || r.Has("structonly", "nostructlevel") }

// OrNone returns the rules that r points to, or none for nil.
func OrNone(r *Rules) Rules {
	if r == nil {
		return Rules{}
	}
	return *r
}

// Choices returns the values that the argument of oneof lists.
func Choices(argument string) []string {
	choices := choiceSyntax.FindAllString(Unescape(argument), -1)
	for i, choice := range choices {
		choices[i] = strings.ReplaceAll(choice, "'", "")
	}
	return choices
}

// Unescape returns a rule's argument with its commas and bars.
func Unescape(argument string) string { return escapes.Replace(argument) }

var (
	choiceSyntax = regexp.MustCompile(`'[^']*'|\S+`)
	escapes      = strings.NewReplacer("0x2C", ",", "0x7C", "|")
)
