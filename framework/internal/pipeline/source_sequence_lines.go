package pipeline

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
)

const oneItemPerLine = "NDJSON has one whole item on each line, and its lines end with LF or CRLF"

// explainLine adds the likely cause to the error for a line of NDJSON, where the body
// seems to be laid out in another way. It returns any other error as it is.
func explainLine(err error, t *requestType, line []byte, index int) error {
	cause, ok := errors.AsType[*codecs.DecodeError](err)
	if !ok || t.MediaType != framing.MediaTypeNDJSON || cause.Field != "" || cause.ExceededLimit > 0 {
		return err
	}
	advice := layoutAdvice(cause.Message, line, index == 0)
	if advice == "" {
		return err
	}
	return &codecs.DecodeError{Message: advice}
}

// layoutAdvice takes a line that could not be decoded, and the codec's message. Its result
// reads on from the item's index, and is empty if the layout is not to blame.
func layoutAdvice(cause string, line []byte, isFirst bool) string {
	const (
		recordSeparator = 0x1e
		sendAsJSON      = "put each item on a line of its own with no brackets or commas around it, " +
			"or send the array as application/json where that is accepted"
	)
	rest, isWhole := afterFirstValue(line)
	next := bytes.TrimLeft(rest, " \t")
	last := line[len(line)-1]
	switch {
	case isWhole && len(next) == 0 && line[0] == '[' && isFirst:
		return cause + "; if this array holds all the items, " + sendAsJSON
	case isWhole && len(next) == 0:
		return ""
	case isWhole && next[0] == '\r':
		return "ends with a bare CR; save the body with LF or CRLF line ends"
	case isWhole && string(next) == ",":
		return "is followed by a comma; remove the commas between the lines of NDJSON"
	case isWhole && bytes.IndexByte([]byte(`{[,`), next[0]) >= 0:
		return "is followed by another value on its line; " + oneItemPerLine
	case isWhole:
		return ""
	case line[0] == recordSeparator:
		return "starts with the separator of application/json-seq; remove the bytes 0x1e"
	case line[0] == '[' && isFirst && bytes.IndexByte([]byte(`[{},`), last) >= 0:
		return "starts a JSON array that spans several lines, which is not NDJSON; " + sendAsJSON
	case bytes.IndexByte([]byte(`[{,:`), last) >= 0:
		return "does not end on its line, so it was cut off or is indented JSON; write each item on one line, for example with jq -c"
	}
	return ""
}

// afterFirstValue returns what follows the JSON value that line starts with, and false if
// there is no such value.
func afterFirstValue(line []byte) (rest []byte, isWhole bool) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	if decoder.Decode(new(json.RawMessage)) != nil {
		return nil, false
	}
	return line[decoder.InputOffset():], true
}
