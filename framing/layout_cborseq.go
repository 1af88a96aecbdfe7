package framing

import (
	"bytes"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/cboritem"
)

const cborFailureTag = "\xd9\xbf\x04" // tag 48900

var cborSequence = layout{
	framing:       CBORSequence,
	codecType:     codecs.MediaTypeCBOR,
	mediaType:     MediaTypeCBORSeq,
	newSplitter:   func() splitter { return &cborSplitter{} },
	beforeFailure: cborFailureTag,
	cutFailure:    func(item []byte) ([]byte, bool) { return bytes.CutPrefix(item, []byte(cborFailureTag)) },
}

// cborSplitter finds CBOR items that follow each other.
type cborSplitter struct{ scanner cboritem.Scanner }

func (s *cborSplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	if len(data) == 0 {
		return mayEnd(atEOF)
	}
	size, err := s.scanner.Scan(data)
	switch {
	case err != nil:
		return malformed(err.Error())
	case size == 0:
		return needMore(atEOF)
	}
	return size, data[:size], nil
}
