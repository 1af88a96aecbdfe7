package framing

import (
	"bytes"

	"github.com/cratewire/cratewire/codecs"
)

var jsonArray = layout{
	framing:     Single,
	codecType:   codecs.MediaTypeJSON,
	mediaType:   codecs.MediaTypeJSON,
	newSplitter: func() splitter { return &jsonArraySplitter{} },
	open:        func(w *Writer) { w.buffer = append(w.buffer, '[') },
	separator:   ",",
	close:       func(w *Writer) { w.buffer = append(w.buffer, ']') },
}

// jsonArraySplitter finds the elements of one JSON array. It checks the
// array's own syntax, and leaves that of the elements to their codec.
type jsonArraySplitter struct {
	state    jsonArrayState
	scanned  int
	depth    int
	inString bool
}

type jsonArrayState int

const (
	beforeArray jsonArrayState = iota
	beforeFirstElement
	beforeElement
	afterElement
	afterArray
)

func (s *jsonArraySplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	if space := len(data) - len(bytes.TrimLeft(data, jsonSpace)); space > 0 {
		return space, nil, nil
	}
	switch {
	case len(data) == 0 && s.state == afterArray:
		return mayEnd(atEOF)
	case len(data) == 0:
		return needMore(atEOF)
	case s.state == afterArray:
		return malformed("has data after the end of the list")
	case s.state == beforeArray && data[0] != '[':
		return malformed("is not a list")
	case s.state == beforeArray:
		s.state = beforeFirstElement
	case data[0] == ']' && s.state != beforeElement:
		s.state = afterArray
	case data[0] == ',' && s.state == afterElement:
		s.state = beforeElement
	case s.state == afterElement, data[0] == ',', data[0] == ']', data[0] == '}':
		return malformed("is not valid JSON: a comma or bracket is out of place")
	default:
		return s.element(data, atEOF)
	}
	return 1, nil, nil
}

func (s *jsonArraySplitter) element(data []byte, atEOF bool) (int, []byte, error) {
	for ; s.scanned < len(data); s.scanned++ {
		switch c := data[s.scanned]; {
		case s.inString && c == '\\':
			s.scanned++
			continue
		case c == '"':
			s.inString = !s.inString
		case s.inString:
			continue
		case c == '{', c == '[':
			s.depth++
		case s.depth == 0 && (c == ',' || c == ']' || c == '}'):
			return s.found(data[:s.scanned])
		case c == '}', c == ']':
			s.depth--
		default:
			continue
		}
		if s.depth == 0 && !s.inString {
			return s.found(data[:s.scanned+1])
		}
	}
	return needMore(atEOF)
}

func (s *jsonArraySplitter) found(element []byte) (int, []byte, error) {
	s.state = afterElement
	s.scanned = 0
	return len(element), element, nil
}
