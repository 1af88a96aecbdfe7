package schema

import (
	"math"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// ApplyRules adds the rules of a validate tag, in the language of
// go-playground/validator, that JSON Schema has words for. It reports whether
// they require the value.
func ApplyRules(schema *jsonschema.Schema, tag string) (required bool) {
	for rule := range strings.SplitSeq(tag, ",") {
		switch name, argument, _ := strings.Cut(rule, "="); {
		case name == "dive": // The rest is about the elements.
			return required
		case strings.Contains(rule, "|"):
		case name == "required":
			required = true
		case name == "email", name == "uuid":
			schema.Format = name
		case name == "url":
			schema.Format = "uri"
		case name == "oneof" && schema.Type == "string" && !strings.Contains(argument, "'"):
			schema.Enum = anyOf(strings.Fields(argument))
		default:
			if bound, err := strconv.ParseFloat(argument, 64); err == nil && math.Abs(bound) < math.MaxInt64 {
				applyBound(schema, name, bound)
			}
		}
	}
	return required
}

// applyBound bounds a number, or the length of anything else.
func applyBound(schema *jsonschema.Schema, rule string, bound float64) {
	isLeast := rule == "min" || rule == "gte" || rule == "len"
	isMost := rule == "max" || rule == "lte" || rule == "len"
	if least, most := lengthBounds(schema); least != nil {
		setIf(isLeast, least, int(bound))
		setIf(isMost, most, int(bound))
		setIf(rule == "gt", least, int(bound)+1)
		setIf(rule == "lt", most, int(bound)-1)
	} else if schema.Type == "integer" || schema.Type == "number" {
		setIf(isLeast, &schema.Minimum, bound)
		setIf(isMost, &schema.Maximum, bound)
		setIf(rule == "gt", &schema.ExclusiveMinimum, bound)
		setIf(rule == "lt", &schema.ExclusiveMaximum, bound)
	}
}

func setIf[T any](applies bool, keyword **T, value T) {
	if applies {
		*keyword = &value
	}
}
