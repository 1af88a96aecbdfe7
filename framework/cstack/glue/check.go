package glue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
)

// maxDetails is as many details as an error carries on the wire.
const maxDetails = 20

// Check collects what a value's validators find. It allocates only for an error,
// and its messages never hold the value.
type Check struct {
	details []apierror.Detail
}

// Err returns a 422 error that lists the invalid fields, or nil.
func (c *Check) Err() error {
	if len(c.details) == 0 {
		return nil
	}
	err := apierror.Invalid(c.details...)
	if len(c.details) == maxDetails {
		err.Message = fmt.Sprintf("%s (and at least %d more)", c.details[0], maxDetails-1)
	}
	return err
}

func (c *Check) fail(field, format string, args ...any) {
	if len(c.details) < maxDetails {
		c.details = append(c.details, apierror.Detail{Field: field, Message: fmt.Sprintf(format, args...)})
	}
}

// Nested adds what the Validate method of a field's value returned.
func (c *Check) Nested(field string, err error) {
	if invalid, ok := errors.AsType[*apierror.Error](err); ok {
		for _, detail := range invalid.Details {
			c.fail(field+"."+detail.Field, "%s", detail.Message)
		}
	}
}

// Whole is Nested for a field that is the whole input, and so is left out of the paths.
func (c *Check) Whole(err error) {
	if invalid, ok := errors.AsType[*apierror.Error](err); ok {
		for _, detail := range invalid.Details {
			c.fail(detail.Field, "%s", detail.Message)
		}
	}
}

// Item is Nested for an item of a list.
func (c *Check) Item(field string, index int, err error) {
	if err != nil {
		c.Nested(fmt.Sprintf("%s[%d]", field, index), err)
	}
}

// NotNull checks a field of an update that cannot be cleared.
func (c *Check) NotNull(field string, isNull bool) {
	if isNull {
		c.fail(field, "must not be null")
	}
}

// PageInput refuses negative numbers.
func (c *Check) PageInput(field string, page cstack.PageInput) {
	if page.Limit != nil && *page.Limit < 0 {
		c.Min(field+".limit", *page.Limit, 0)
	}
	if page.Offset != nil && *page.Offset < 0 {
		c.Min(field+".offset", *page.Offset, 0)
	}
}

// MinLength counts code points.
func (c *Check) MinLength(field, text string, least int64) {
	if int64(len(text))/utf8.UTFMax < least {
		c.MinSize(field, utf8.RuneCountInString(text), least)
	}
}

// MaxLength counts code points.
func (c *Check) MaxLength(field, text string, most int64) {
	if int64(len(text)) > most {
		c.MaxSize(field, utf8.RuneCountInString(text), most)
	}
}

// MinSize checks the length of bytes.
func (c *Check) MinSize(field string, size int, least int64) {
	if int64(size) < least {
		c.fail(field, "length %d is below minimum %d", size, least)
	}
}

// MaxSize checks the length of bytes.
func (c *Check) MaxSize(field string, size int, most int64) {
	if int64(size) > most {
		c.fail(field, "length %d exceeds maximum %d", size, most)
	}
}

// Min checks an integer.
func (c *Check) Min(field string, value, least int64) {
	if value < least {
		c.fail(field, "is below minimum %d", least)
	}
}

// Max checks an integer.
func (c *Check) Max(field string, value, most int64) {
	if value > most {
		c.fail(field, "exceeds maximum %d", most)
	}
}

// MinDecimal checks a decimal.
func (c *Check) MinDecimal(field string, value decimal.Decimal, least int64) {
	if compareDecimal(value, least) < 0 {
		c.fail(field, "is below minimum %d", least)
	}
}

// MaxDecimal checks a decimal.
func (c *Check) MaxDecimal(field string, value decimal.Decimal, most int64) {
	if compareDecimal(value, most) > 0 {
		c.fail(field, "exceeds maximum %d", most)
	}
}

// Match looks for the pattern anywhere in text.
func (c *Check) Match(field, text string, pattern *regexp.Regexp) {
	if !pattern.MatchString(text) {
		c.fail(field, "does not match required pattern")
	}
}

// Email wants one "@" with text before it and a dot after it, and no inner space.
func (c *Check) Email(field, text string) {
	text = strings.TrimSpace(text)
	local, domain, _ := strings.Cut(text, "@")
	if local == "" || !strings.Contains(domain, ".") || strings.Contains(domain, "@") || strings.ContainsFunc(text, unicode.IsSpace) {
		c.fail(field, "is not a valid email address")
	}
}

// URI wants an absolute URL.
func (c *Check) URI(field, text string) {
	if !isAbsoluteURL(text) {
		c.fail(field, "is not a valid URI")
	}
}

// Currency wants three ASCII capitals.
func (c *Check) Currency(field, text string) {
	if len(text) != 3 || strings.ContainsFunc(text, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		c.fail(field, "must be a 3-letter uppercase ISO 4217 code")
	}
}

// compareDecimal is Cmp, without its allocations for a value of ordinary size.
func compareDecimal(value decimal.Decimal, bound int64) int {
	scale := -int(value.Exponent())
	if scale < 0 || scale > 15 || value.NumDigits() > 15 {
		return value.Cmp(decimal.NewFromInt(bound))
	}
	units := value.CoefficientInt64()
	one := int64(math.Pow10(scale))
	return cmp.Or(cmp.Compare(units/one, bound), cmp.Compare(units%one, 0))
}
