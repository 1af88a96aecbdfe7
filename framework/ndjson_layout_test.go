package framework_test

import (
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/servertest"
)

func TestABodyInTheWrongLayoutIsToldWhy(t *testing.T) {
	s := servertest.New(t)
	addSum(s, "/sum")
	for _, c := range []struct{ contentType, body, cause, fix string }{
		{typeNDJSON, "[\n  {\n    \"n\": 1\n  }\n]\n", "JSON array that spans several lines", "application/json"},
		{typeNDJSON, "[{\"n\":1},\r\n {\"n\":2}]", "JSON array that spans several lines", "application/json"},
		{typeNDJSON, "[{\"n\":1}\n,{\"n\":2}]", "JSON array that spans several lines", "application/json"},
		{typeNDJSON, `[{"n":1},{"n":2}]`, "must be an object, not a list", "application/json"},
		{typeNDJSON, "{\"n\":1}\n{\n  \"n\": 2\n}\n", "indented JSON", "one line"},
		{typeNDJSON, "{\"n\":1}\r{\"n\":2}\r", "bare CR", "LF or CRLF"},
		{typeNDJSON, "{\"n\":1},\n{\"n\":2}\n", "followed by a comma", "remove"},
		{typeNDJSON, `{"n":1} {"n":2}`, "another value on its line", "each line"},
		{typeNDJSON, "\x1e{\"n\":1}\n", "application/json-seq", "remove"},
		{typeNDJSON, "// export\n{\"n\":1}\n", "found '/'", "no comments"},
		{typeJSON, "```json\n[]\n```", "line 1, column 1", "Markdown fence"},
		{typeJSON, "{\"n\":1}\n{\"n\":2}\n", "looks like NDJSON", "application/x-ndjson"},
	} {
		send(t, s, "POST /sum", c.body, "Content-Type", c.contentType, "Accept", typeJSON).fails(400, c.cause, c.fix)
	}
	long := strings.Repeat("{\"n\":1}\r", 300_000)
	send(t, s, "POST /sum", long, "Content-Type", typeNDJSON, "Accept", typeJSON).fails(413, "2 MiB", "LF or CRLF")
}
