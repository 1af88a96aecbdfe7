package header

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/net/http/httpguts"

	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// EncodeRequest returns the jsontp form of a request's headers. Like net/http's
// client, it refuses a name or value that is not valid.
func EncodeRequest(header http.Header) (message.Object, error) {
	headers := make(message.Object, len(header))
	for name, lines := range lowerCased(header) {
		joined := strings.Join(lines, ", ")
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(joined) {
			return nil, fmt.Errorf("the header %q has a name or value that is not valid", name)
		}
		switch name {
		case "accept", "accept-encoding", "accept-language":
			headers[name] = toJSON(joined)
		case "cookie":
			headers["cookies"] = toJSON(strings.Join(lines, "; "))
		case "authorization":
			// jsontp sends the token alone, if a server will make the same header of it.
			if token := bearer.Token(joined); isBareToken(token) && bearer.Header(token) == joined {
				joined = token
			}
			headers[name] = toJSON(joined)
		case ignoreInvalid:
			headers[name] = toJSON(joined == "true")
		default:
			headers[name] = encodeLines(name, lines)
		}
	}
	return headers, nil
}

// EncodeResponse returns the jsontp form of a response's headers. Like net/http's
// server, it drops a name that is not valid and blanks out line breaks.
func EncodeResponse(header http.Header, keepAlive bool) message.Object {
	headers := make(message.Object, len(header)+1)
	for name, lines := range lowerCased(header) {
		switch {
		case name == "set-cookie":
			encodeSetCookies(headers, lines)
		case name == "set-cookies", name == cookieAttributes, name == ignoreInvalid:
			// To a peer these would be the protocol's own.
		case httpguts.ValidHeaderFieldName(name):
			for i, line := range lines {
				lines[i] = strings.Map(blankControl, line)
			}
			headers[name] = encodeLines(name, lines)
		}
	}
	headers["connection"] = toJSON("close")
	if keepAlive {
		headers["connection"] = toJSON(KeepAlive)
	}
	return headers
}

// KeepAlive is the header connection of a server that will read another request.
// The spec does not promise that, and other servers do not.
const KeepAlive = "keep-alive"

// lowerCased returns a copy of the headers that are to be sent.
func lowerCased(header http.Header) map[string][]string {
	lowered := make(map[string][]string, len(header))
	for name, lines := range header {
		name = strings.ToLower(name)
		if len(lines) > 0 && !slices.Contains(framingHeaders, name) {
			lowered[name] = append(lowered[name], lines...)
		}
	}
	return lowered
}

func encodeLines(name string, lines []string) jsontext.Value {
	if len(lines) > 1 {
		return toJSON(lines)
	}
	if slices.Contains(dateHeaders, name) {
		if date, err := http.ParseTime(lines[0]); err == nil {
			return toJSON(date.UTC().Format(dateLayout))
		}
	}
	return toJSON(lines[0])
}

func blankControl(r rune) rune {
	if r < ' ' && r != '\t' || r == 0x7f {
		return ' '
	}
	return r
}

func toJSON[T bool | string | []string | map[string]string](value T) jsontext.Value {
	// With bad UTF-8 replaced, every value of these types has a JSON form.
	encoded, _ := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	return encoded
}
