package schema

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

var (
	formats = map[string]string{"email": "email", "url": "uri", "uuid": "uuid", "ipv4": "ipv4", "ipv6": "ipv6"}

	// patterns mean the same in Go and in JavaScript. A %s stands for the rule's argument.
	patterns = map[string]string{
		"alpha":       "^[a-zA-Z]+$",
		"alphanum":    "^[a-zA-Z0-9]+$",
		"number":      "^[0-9]+$",
		"numeric":     `^[-+]?[0-9]+(\.[0-9]+)?$`,
		"hexadecimal": "^(0[xX])?[0-9a-fA-F]+$",
		"contains":    "%s",
		"startswith":  "^%s",
		"endswith":    "%s$",
	}
	// opposites are the rules that hold where another fails.
	opposites = map[string]string{
		"ne": "eq", "noneof": "oneof", "excludes": "contains", "startsnotwith": "startswith", "endsnotwith": "endswith",
	}
)

// applyRule adds one rule to a schema, and reports whether JSON Schema can say it.
func applyRule(schema *jsonschema.Schema, value *shape.Shape, rule string) bool {
	name, escaped, _ := strings.Cut(rule, "=")
	argument := ruletag.Unescape(escaped)
	switch {
	case opposites[name] != "":
		excluded := ofSameType(schema)
		if schema.ContentEncoding != "" || !applyRule(excluded, value, opposites[name]+"="+escaped) {
			return false
		}
		exclude(schema, excluded)
	case name == "oneof":
		allowOnly(schema, choicesOf(schema, ruletag.Choices(escaped)))
	case name == "eq" && value.Kind == shape.String:
		allowOnly(schema, []any{argument})
	case name == "eq" && value.Kind == shape.Bool:
		wanted, _ := strconv.ParseBool(argument)
		allowOnly(schema, []any{wanted})
	case name == "eq":
		return applyBound(schema, value, "len", argument)
	case name == "unique" && argument == "" && schema.Type == "array" && isScalar(value.Elem):
		schema.UniqueItems = true
	case value.Kind == shape.String && formats[name] != "":
		schema.Format = formats[name]
	case value.Kind == shape.String && patterns[name] != "":
		match(schema, strings.Replace(patterns[name], "%s", regexp.QuoteMeta(argument), 1))
	default:
		return applyBound(schema, value, name, argument)
	}
	return true
}

func isScalar(t *shape.Shape) bool {
	return slices.Contains([]shape.Kind{shape.String, shape.Bool, shape.Int, shape.Uint, shape.Float}, t.Kind)
}

// choicesOf leaves out an integer that is not written as the validator writes it.
func choicesOf(schema *jsonschema.Schema, choices []string) (values []any) {
	for _, choice := range choices {
		signed, signedErr := strconv.ParseInt(choice, 10, 64)
		unsigned, unsignedErr := strconv.ParseUint(choice, 10, 64)
		switch {
		case schema.Type == "string":
			values = append(values, choice)
		case signedErr == nil && strconv.FormatInt(signed, 10) == choice:
			values = append(values, signed)
		case unsignedErr == nil && strconv.FormatUint(unsigned, 10) == choice:
			values = append(values, unsigned)
		}
	}
	return values
}

// The functions below keep what the keyword says already.

func allowOnly(schema *jsonschema.Schema, values []any) {
	if schema.Enum != nil {
		values = slices.DeleteFunc(values, func(value any) bool { return !slices.Contains(schema.Enum, value) })
	}
	if len(values) == 0 { // An empty enum would not be written.
		exclude(schema, ofSameType(schema))
		return
	}
	schema.Enum = values
}

func match(schema *jsonschema.Schema, pattern string) {
	if schema.Pattern == "" {
		schema.Pattern = pattern
		return
	}
	schema.AllOf = append(schema.AllOf, &jsonschema.Schema{Pattern: pattern})
}

func exclude(schema, excluded *jsonschema.Schema) {
	if schema.Not == nil {
		schema.Not = excluded
		return
	}
	schema.AllOf = append(schema.AllOf, &jsonschema.Schema{Not: excluded})
}
