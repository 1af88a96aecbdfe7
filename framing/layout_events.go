package framing

import (
	"bytes"
	"reflect"
	"strings"
	"unicode"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/eventstream"
)

const (
	failureEvent = "error"
	// failureMark starts the item that a [Reader] gives for that event. No JSON starts so.
	failureMark = failureEvent + ":"
)

var events = layout{
	framing:       Events,
	codecType:     codecs.MediaTypeJSON,
	mediaType:     MediaTypeEventStream,
	isOptional:    true,
	newSplitter:   func() splitter { return &eventSplitter{} },
	appendItem:    appendEvent,
	afterItem:     "\n\n",
	beforeFailure: "event: " + failureEvent + "\n",
	afterFailure:  "\n\n",
	cutFailure:    func(item []byte) ([]byte, bool) { return bytes.CutPrefix(item, []byte(failureMark)) },
}

func appendEvent(dst []byte, encode codecs.Encoder, pointer any) ([]byte, error) {
	if item, ok := methodsOf[interface{ EventID() string }](pointer); ok {
		dst = appendEventField(dst, "id: ", item.EventID())
		if eventstream.IsCheckpoint(item) {
			return bytes.TrimSuffix(dst, []byte("\n")), nil // The item's end follows.
		}
	}
	if item, ok := methodsOf[interface{ EventName() string }](pointer); ok {
		if name := item.EventName(); name != failureEvent { // An item must not pass for a failure.
			dst = appendEventField(dst, "event: ", name)
		}
	}
	dst = append(dst, "data: "...)
	start := len(dst)
	dst, err := encode(dst, pointer)
	// A codec may indent. In JSON, a line break can only be white space.
	for i := start; i < len(dst) && err == nil; i++ {
		if dst[i] == '\n' || dst[i] == '\r' {
			dst[i] = ' '
		}
	}
	return dst, err
}

// methodsOf returns the item that pointer leads to as an I, if it is one and is not nil.
func methodsOf[I any](pointer any) (item I, ok bool) {
	for v := reflect.ValueOf(pointer); v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface; v = v.Elem() {
		if v.IsNil() {
			break
		}
		if v.Kind() == reflect.Interface && v.Elem().Kind() == reflect.Pointer {
			continue // It may be nil.
		}
		if found, ok := reflect.TypeAssert[I](v); ok {
			return found, true
		}
	}
	return item, false
}

// appendEventField leaves out an empty value. No value can start another line.
func appendEventField(dst []byte, name, value string) []byte {
	if value == "" {
		return dst
	}
	value = strings.Map(func(r rune) rune {
		if r < ' ' {
			return unicode.ReplacementChar
		}
		return r
	}, value)
	return append(append(append(dst, name...), value...), '\n')
}

// eventSplitter gives the data of each event, by the rules of the HTML standard. It
// consumes an event's lines only at its end, so that the reader's limit bounds them.
type eventSplitter struct {
	// lineStart is where the next line starts, and searched how far its end was looked for.
	lineStart, searched int
	// afterCR says that a line feed which follows belongs to the line before.
	afterCR bool
	// hasLine is false until the first line, which may start with a byte-order mark.
	hasLine bool

	data      []byte // failureMark, and then each data line with a line feed
	isFailure bool

	// id is the last one that was read, and lastID that of the last event which has ended.
	id, lastID string
}

func (s *eventSplitter) split(data []byte, atEOF bool) (int, []byte, error) {
	for {
		line, found := s.nextLine(data)
		switch hasBegun := len(s.data) > 0 || s.isFailure; {
		case !found && !hasBegun && s.lineStart > 0:
			return s.consume(), nil, nil // comments, of which there may be any number
		case !found && len(data) == 0:
			return mayEnd(atEOF)
		case !found:
			return needMore(atEOF)
		case len(line) == 0:
			item := s.endEvent()
			return s.consume(), item, nil
		}
		s.addLine(line)
	}
}

func (s *eventSplitter) nextLine(data []byte) (line []byte, found bool) {
	if s.afterCR && s.lineStart < len(data) {
		s.afterCR = false
		if data[s.lineStart] == '\n' {
			s.lineStart++
			s.searched = s.lineStart
		}
	}
	end := bytes.IndexAny(data[s.searched:], "\r\n")
	if end < 0 {
		s.searched = len(data)
		return nil, false
	}
	end += s.searched
	line = data[s.lineStart:end]
	if !s.hasLine {
		line = bytes.TrimPrefix(line, []byte("\uFEFF"))
		s.hasLine = true
	}
	s.afterCR = data[end] == '\r'
	s.lineStart = end + 1
	s.searched = end + 1
	return line, true
}

func (s *eventSplitter) addLine(line []byte) {
	name, value, _ := bytes.Cut(line, []byte(":"))
	value = bytes.TrimPrefix(value, []byte(" "))
	switch string(name) {
	case "id":
		if bytes.IndexByte(value, 0) < 0 {
			s.id = string(value)
		}
	case "event":
		s.isFailure = string(value) == failureEvent
	case "data":
		if len(s.data) == 0 {
			s.data = append(s.data, failureMark...)
		}
		s.data = append(append(s.data, value...), '\n')
	}
}

// endEvent returns the event's item, or nil if it had no data.
func (s *eventSplitter) endEvent() (item []byte) {
	if len(s.data) > 0 {
		item = s.data[:len(s.data)-1]
		if !s.isFailure {
			item = item[len(failureMark):]
		}
	}
	s.lastID = s.id
	s.data = s.data[:0]
	s.isFailure = false
	return item
}

// consume returns how many bytes the lines so far take, and starts counting anew.
func (s *eventSplitter) consume() int {
	consumed := s.lineStart
	s.lineStart = 0
	s.searched -= consumed
	return consumed
}
