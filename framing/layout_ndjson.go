package framing

import (
	"bytes"

	"github.com/cratewire/cratewire/codecs"
)

const (
	jsonSpace      = " \t\r\n"
	jsonFailureKey = `"$error"`
)

var lines = layout{
	framing:       Lines,
	codecType:     codecs.MediaTypeJSON,
	mediaType:     MediaTypeNDJSON,
	newSplitter:   func() splitter { return &lineSplitter{} },
	afterItem:     "\n",
	beforeFailure: "{" + jsonFailureKey + ":",
	afterFailure:  "}\n",
	cutFailure:    cutJSONFailure,
}

func cutJSONFailure(item []byte) ([]byte, bool) {
	for _, token := range []string{"{", jsonFailureKey, ":"} {
		rest, found := bytes.CutPrefix(bytes.TrimSpace(item), []byte(token))
		if !found {
			return nil, false
		}
		item = rest
	}
	return bytes.CutSuffix(item, []byte("}"))
}

// lineSplitter finds lines, passing over blank ones. The last needs no newline.
type lineSplitter struct{ searched int }

func (s *lineSplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	end := s.searched + bytes.IndexByte(data[s.searched:], '\n') + 1
	switch {
	case len(data) == 0:
		return mayEnd(atEOF)
	case end == s.searched && !atEOF:
		s.searched = len(data)
		return needMore(false)
	case end == s.searched:
		end = len(data)
	}
	s.searched = 0
	if line := bytes.Trim(data[:end], jsonSpace); len(line) > 0 {
		return end, line, nil
	}
	return end, nil, nil
}
