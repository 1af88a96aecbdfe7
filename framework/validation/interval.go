package validation

import (
	"math"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cratewire/cratewire/internal/shape"
)

// interval stands for rules that only limit an integer or the length of a string. Those are most
// rules, and asking the validator about each takes half the time of a post with ten lines.
// So a value within them passes at once. The validator judges any other.
type interval struct{ min, max int64 }

// planInterval returns nil for any other rules or type, and for rules that the user may have replaced.
func (t *tags) planInterval(s *shape.Shape, rules []string) *interval {
	isPredeclared := s.Type.PkgPath() == ""
	if t.hasSetup || !isPredeclared || s.Kind != shape.String && !reflect.Zero(s.Type).CanInt() {
		return nil
	}
	i := &interval{min: math.MinInt64, max: math.MaxInt64}
	for _, rule := range rules {
		name, argument, _ := strings.Cut(rule, "=")
		limit, err := strconv.ParseInt(argument, 0, 64) // as the validator reads it
		_, isReplaced := t.messages[name]
		switch {
		case err != nil || isReplaced:
			return nil
		case name == "min" || name == "gte":
			i.min = max(i.min, limit)
		case name == "max" || name == "lte":
			i.max = min(i.max, limit)
		default:
			return nil
		}
	}
	return i
}

func (i *interval) contains(value reflect.Value) bool {
	var size int64
	if value.CanInt() {
		size = value.Int()
	} else {
		size = int64(utf8.RuneCountInString(value.String()))
	}
	return i.min <= size && size <= i.max
}
