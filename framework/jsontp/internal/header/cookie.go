package header

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// cookieAttributes, an extension, holds what set-cookies has no place for, such
// as "Path=/; Max-Age=60", by the cookie's name.
const cookieAttributes = "set-cookie-attributes"

// cookieLine returns the header cookies, an object or a string, as HTTP's Cookie.
func cookieLine(value jsontext.Value) (string, error) {
	if value.Kind() != '"' {
		pairs, err := cookiePairs(value)
		return strings.Join(pairs, "; "), err
	}
	line, _ := text(value)
	line = strings.Trim(line, "; ")
	if line != "" {
		if _, err := http.ParseCookie(line); err != nil {
			return "", errors.New(`must be cookies as in "name1=value1; name2=value2"`)
		}
	}
	return line, nil
}

// cookiePairs returns an object of cookies as "name=value" pairs.
func cookiePairs(value jsontext.Value) ([]string, error) {
	var cookies message.Object
	if json.Unmarshal(value, &cookies) != nil {
		return nil, errors.New("must be an object of cookie names and values")
	}
	pairs := make([]string, 0, len(cookies))
	for _, name := range slices.Sorted(maps.Keys(cookies)) {
		content, err := text(cookies[name])
		pair := name + "=" + content
		// Reading it back shows that neither half can pass for another cookie.
		parsed, _ := http.ParseCookie(pair)
		if err != nil || len(parsed) != 1 || parsed[0].Name != name {
			return nil, fmt.Errorf("has a cookie, %.60q, whose name or value is not valid", name)
		}
		pairs = append(pairs, pair)
	}
	return pairs, nil
}

func setCookieLines(value jsontext.Value, attributes map[string]string) ([]string, error) {
	lines, err := cookiePairs(value)
	for i, pair := range lines {
		if name, _, _ := strings.Cut(pair, "="); attributes[name] != "" {
			lines[i] += "; " + attributes[name]
		}
	}
	return lines, err
}

func encodeSetCookies(headers message.Object, lines []string) {
	values := map[string]string{}
	attributes := map[string]string{}
	for _, line := range lines {
		cookie, err := http.ParseSetCookie(line)
		if err != nil {
			continue // A browser would drop it too.
		}
		values[cookie.Name] = cookie.Value
		delete(attributes, cookie.Name)
		if _, rest, ok := strings.Cut(line, ";"); ok {
			attributes[cookie.Name] = strings.TrimSpace(strings.Map(blankControl, rest))
		}
	}
	headers["set-cookies"] = toJSON(values)
	if len(attributes) > 0 {
		headers[cookieAttributes] = toJSON(attributes)
	}
}
