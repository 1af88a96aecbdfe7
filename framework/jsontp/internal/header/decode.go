// Package header translates between jsontp's headers, whose values are JSON,
// and HTTP's, whose values are lines of text.
package header

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/net/http/httpguts"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// MaxBytes bounds the names and values of a message's headers together.
const MaxBytes = 64 << 10

// Continue is the one value of the header expect.
const Continue = "100-continue"

const ignoreInvalid = "ignore-invalid-headers"

// A decoder returns the HTTP name and lines of one header. Its error reads on
// from the header's name.
type decoder func(name string, value jsontext.Value) (httpName string, lines []string, err error)

// DecodeRequest returns the HTTP form of a request's headers.
func DecodeRequest(headers message.Object) (http.Header, error) {
	return decode(headers, requestHeader)
}

// DecodeResponse returns the HTTP form of a response's headers.
func DecodeResponse(headers message.Object) (http.Header, error) {
	var attributes map[string]string
	_ = json.Unmarshal(headers[cookieAttributes], &attributes) // An extension, which most responses lack.
	return decode(headers, func(name string, value jsontext.Value) (string, []string, error) {
		return responseHeader(name, value, attributes)
	})
}

func decode(headers message.Object, decodeOne decoder) (http.Header, error) {
	byName := make(map[string][]jsontext.Value, len(headers))
	size := 0
	for name, value := range headers {
		size += len(name) + len(value)
		if httpguts.ValidHeaderFieldName(name) { // Else the kelvin sign would become a "k".
			name = strings.ToLower(name)
		}
		byName[name] = append(byName[name], value)
	}
	if size > MaxBytes {
		return nil, apierror.New(http.StatusRequestHeaderFieldsTooLarge, "the headers are larger than the limit of %d bytes", MaxBytes)
	}
	ignoring := len(byName[ignoreInvalid]) == 1 && byName[ignoreInvalid][0].Kind() == 't'
	header := make(http.Header, len(byName))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if err := add(header, name, byName[name], decodeOne); err != nil && !ignoring {
			return nil, apierror.BadRequest("the header %.60q %v", name, err)
		}
	}
	return header, nil
}

// add is the only way into an http.Header, so that nothing escapes its checks.
func add(header http.Header, name string, values []jsontext.Value, decodeOne decoder) error {
	switch kind := values[0].Kind(); {
	case !httpguts.ValidHeaderFieldName(name):
		return errors.New("has a name that is not valid")
	case len(values) > 1:
		return errors.New("is given more than once")
	case kind == 'n':
		return errNull
	case name == ignoreInvalid && kind != 't' && kind != 'f':
		return errors.New("must be true or false")
	case name == ignoreInvalid:
		return nil
	}
	name, lines, err := decodeOne(name, values[0])
	if err != nil {
		return err
	}
	if slices.ContainsFunc(lines, func(line string) bool { return !httpguts.ValidHeaderFieldValue(line) }) {
		return errors.New("must not hold a line break or another control character")
	}
	for _, line := range lines {
		header.Add(name, strings.Trim(line, " \t"))
	}
	return nil
}

func requestHeader(name string, value jsontext.Value) (string, []string, error) {
	var line string
	var err error
	switch name {
	case "accept", "accept-encoding":
		line, err = list(value)
	case "accept-language":
		line, err = languageList(value)
	case "content-type":
		line, err = text(value)
	case "authorization":
		line, err = credentials(value)
	case "cookies":
		name = "cookie"
		line, err = cookieLine(value)
	case "if-modified-since", "if-unmodified-since":
		line, err = httpDate(value)
	case "language":
		line, err = text(value)
		if err == nil && !IsLanguage(line) {
			err = errLanguage
		}
	case "expect":
		line, err = text(value)
		if line != Continue {
			err = errors.New(`must be "` + Continue + `"`)
		}
	case "host":
		line, err = text(value)
		if !httpguts.ValidHostHeader(line) {
			err = errors.New("must be a host name or address")
		}
	default:
		return otherHeader(name, value)
	}
	if line == "" {
		return name, nil, err
	}
	return name, []string{line}, err
}

func responseHeader(name string, value jsontext.Value, attributes map[string]string) (string, []string, error) {
	switch {
	case name == "set-cookies":
		lines, err := setCookieLines(value, attributes)
		return "set-cookie", lines, err
	case name == cookieAttributes, name == "date" && string(value) == `""`:
		return name, nil, nil
	case name == "connection":
		line, err := text(value)
		return name, []string{line}, err
	case slices.Contains(dateHeaders, name):
		if line, err := httpDate(value); err == nil {
			return name, []string{line}, nil
		}
	}
	return otherHeader(name, value)
}

// otherHeader passes on a header that the spec does not name.
func otherHeader(name string, value jsontext.Value) (string, []string, error) {
	if slices.Contains(framingHeaders, name) {
		return name, nil, nil
	}
	items := itemsOf(value)
	lines := make([]string, len(items))
	for i, item := range items {
		switch item.Kind() {
		case 'n':
			return name, nil, errNull
		case '"':
			lines[i], _ = text(item)
		default:
			_ = item.Compact() // It has been parsed, so it is valid.
			lines[i] = string(item)
		}
	}
	return name, lines, nil
}

// framingHeaders tell how HTTP/1.1 moves a message, which would be untrue on the other side.
var framingHeaders = []string{
	"connection", "content-length", "keep-alive", "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade",
}

var errNull = errors.New("must not be null")

func text(value jsontext.Value) (string, error) {
	unquoted, err := jsontext.AppendUnquote(nil, value)
	if err != nil {
		return "", errors.New("must be a string")
	}
	return string(unquoted), nil
}

// itemsOf returns the items of an array, and any other value as the only item.
func itemsOf(value jsontext.Value) []jsontext.Value {
	var items []jsontext.Value
	if value.Kind() != '[' || json.Unmarshal(value, &items) != nil {
		return []jsontext.Value{value}
	}
	return items
}

func list(value jsontext.Value) (string, error) {
	items := itemsOf(value)
	lines := make([]string, len(items))
	for i, item := range items {
		line, err := text(item)
		if err != nil {
			return "", errors.New("must be a string or an array of strings")
		}
		lines[i] = line
	}
	return strings.Join(lines, ", "), nil
}

func credentials(value jsontext.Value) (string, error) {
	line, err := text(value)
	line = strings.Trim(line, " \t")
	if isBareToken(line) {
		line = bearer.Header(line)
	}
	return line, err
}

func isBareToken(line string) bool { return line != "" && !strings.ContainsAny(line, " \t") }
