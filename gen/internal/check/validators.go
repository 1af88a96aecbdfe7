package check

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

var validatorSpecs = map[string]struct {
	kind  model.ValidatorKind
	types []string
}{
	"@length":  {model.Length, []string{"String", "Bytes"}},
	"@range":   {model.Range, []string{"Int", "Decimal"}},
	"@regex":   {model.Regex, []string{"String"}},
	"@email":   {model.Email, []string{"String"}},
	"@uri":     {model.URI, []string{"String"}},
	"@iso4217": {model.ISO4217, []string{"String"}},
}

func (c *checker) validator(field *model.Field, a *syntax.Attribute, where place) {
	spec := validatorSpecs[a.Name.Text]
	validator := model.Validator{Kind: spec.kind}
	switch spec.kind {
	case model.Length, model.Range:
		c.bounds(&validator, a)
	case model.Regex:
		validator.Pattern = c.pattern(c.only(a))
	}
	switch t := field.Type; {
	case t.Kind == model.KindInvalid:
	case !t.List && slices.Contains(spec.types, t.Kind.String()):
		field.Validators = append(field.Validators, validator)
	case where == onTypeField: // CrateStack accepts any validator here, and enforces none.
		c.Warnf(a.Name.Pos, "%s is not enforced: it is for %s, and %s is %s", a.Name.Text, either(spec.types), field.Name, t)
	default:
		c.Errorf(a.Name.Pos, "%s is for %s, and %s is %s", a.Name.Text, either(spec.types), field.Name, t)
	}
}

func (c *checker) bounds(validator *model.Validator, a *syntax.Attribute) {
	_, named, _ := c.arguments(a, 0, "min", "max")
	bound := func(key string) *int64 {
		n, ok := c.integer(named[key])
		if !ok {
			return nil
		}
		if n < 0 && validator.Kind == model.Length {
			c.Errorf(named[key].Start(), "a length cannot be negative")
		}
		return &n
	}
	low, high := bound("min"), bound("max")
	if low != nil && high != nil && *low > *high {
		c.Errorf(a.Name.Pos, "no value can pass %s: min %d is above max %d", a.Name.Text, *low, *high)
	}
	validator.Min, validator.Max = low, high
}

func (c *checker) pattern(e syntax.Expr) string {
	pattern, ok := c.text(e)
	if !ok {
		return ""
	}
	if _, err := regexp.Compile(pattern); err != nil {
		c.Errorf(e.Start(), "invalid pattern: %s", strings.TrimPrefix(err.Error(), "error parsing regexp: "))
	}
	return pattern
}
