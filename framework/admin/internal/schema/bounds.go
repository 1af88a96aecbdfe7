package schema

import (
	"cmp"
	"encoding/base64"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/internal/constrain"
	"github.com/cratewire/cratewire/internal/shape"
)

// applyBound bounds a number, or the length of anything else. It never widens a
// bound, and reports false for any other rule.
func applyBound(schema *jsonschema.Schema, value *shape.Shape, rule, argument string) bool {
	bound, ok := parseBound(value, argument)
	if !ok || !slices.Contains([]string{"min", "max", "len", "gt", "gte", "lt", "lte"}, rule) {
		return false
	}
	isLeast := rule == "min" || rule == "gte" || rule == "len"
	isMost := rule == "max" || rule == "lte" || rule == "len"
	if schema.Type == "integer" || schema.Type == "number" {
		raiseIf(isLeast, &schema.Minimum, bound)
		lowerIf(isMost, &schema.Maximum, bound)
		raiseIf(rule == "gt", &schema.ExclusiveMinimum, bound)
		lowerIf(rule == "lt", &schema.ExclusiveMaximum, bound)
		return true
	}
	least, most := constrain.LengthBounds(schema)
	length := func(count float64) int { return int(max(count, 0)) }
	if schema.ContentEncoding == "base64" {
		least, most = &schema.MinLength, &schema.MaxLength
		length = func(count float64) int { return base64.StdEncoding.EncodedLen(int(max(count, 0))) }
	}
	if least == nil || bound >= math.MaxInt32/2 {
		return false
	}
	raiseIf(isLeast, least, length(bound))
	lowerIf(isMost, most, length(bound))
	raiseIf(rule == "gt", least, length(bound+1))
	lowerIf(rule == "lt", most, length(bound-1))
	if isMost && bound < 0 || rule == "lt" && bound <= 0 { // No length is that short.
		raiseIf(true, least, 1)
	}
	return true
}

// parseBound reads a rule's argument as the validator does, for which 010 is 8.
func parseBound(value *shape.Shape, text string) (float64, bool) {
	if duration, err := time.ParseDuration(text); err == nil && value.Type == reflect.TypeFor[time.Duration]() {
		return float64(duration), true
	}
	if value.Kind == shape.Float {
		bound, err := strconv.ParseFloat(text, 64)
		return bound, err == nil && math.Abs(bound) <= math.MaxFloat64
	}
	bound, err := strconv.ParseInt(text, 0, 64)
	return float64(bound), err == nil
}

func raiseIf[T cmp.Ordered](applies bool, keyword **T, bound T) {
	if applies && (*keyword == nil || **keyword < bound) {
		*keyword = &bound
	}
}

func lowerIf[T cmp.Ordered](applies bool, keyword **T, bound T) {
	if applies && (*keyword == nil || **keyword > bound) {
		*keyword = &bound
	}
}
