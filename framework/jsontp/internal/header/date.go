package header

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
)

// dateLayout is the spec's %Y-%m-%dT%H:%M:%SZ%z, for a time in UTC.
const dateLayout = "2006-01-02T15:04:05Z+0000"

var dateHeaders = []string{"date", "expires", "last-modified", "if-modified-since", "if-unmodified-since"}

// httpDate returns a date in any format as HTTP writes it.
func httpDate(value jsontext.Value) (string, error) {
	line, _ := text(value)
	date, err := parseDate(line)
	if err != nil {
		return "", errors.New(`must be a date such as "2024-01-01T00:00:00Z+0000"`)
	}
	return date.UTC().Format(http.TimeFormat), nil
}

func parseDate(line string) (time.Time, error) {
	// Before an offset, the spec's "Z" is only a letter: the offset gives the zone.
	iso := strings.Replace(strings.Replace(line, "Z+", "+", 1), "Z-", "-", 1)
	for _, layout := range []string{"2006-01-02T15:04:05Z0700", time.RFC3339, "2006-01-02T15:04:05Z07"} {
		if date, err := time.Parse(layout, iso); err == nil {
			return date, nil
		}
	}
	return http.ParseTime(line)
}
