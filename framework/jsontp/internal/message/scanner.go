package message

import (
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// maxValues bounds the syntax tree of a message, which takes a hundred times
// the bytes of a list such as [0,0,0]. Content is one value, whatever it holds.
const maxValues = 10_000

const byteOrderMark = "\xef\xbb\xbf"

// place is what the scanner is in the middle of.
type place uint8

const (
	betweenTokens place = iota
	inString
	inEscape
	inLiteral
	afterSlash
	inLineComment
	inBlockComment
	afterStar
)

// expectation is what the grammar allows next.
type expectation uint8

const (
	wantMessage expectation = iota
	wantName                // or the end of the object
	wantColon
	wantValue
	wantItem  // or the end of the array
	wantComma // or the end of either
	wantNothing
)

// scanner finds where a message ends, a byte at a time, which no JSON library
// does for text with comments. It follows the grammar far enough to refuse at
// once what cannot become JSON; the syntax of values is left to the parser.
type scanner struct {
	maxDepth int

	place    place
	want     expectation
	closers  []byte
	values   int
	markSeen int  // bytes of a byte-order mark
	comma    bool // the last token was a comma
	extended bool // the message has a comment or a trailing comma
}

// scan takes bytes up to the end of the message, and returns how many.
func (s *scanner) scan(data []byte) (int, error) {
	for i, c := range data {
		if s.place == inString && c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		if err := s.step(c); err != nil {
			return i, err
		}
		if s.want == wantNothing {
			return i + 1, nil
		}
	}
	return len(data), nil
}

// atMessage reports whether c, if it came next, would open a message.
func (s *scanner) atMessage(c byte) bool {
	return c == '{' && s.place == betweenTokens && s.markSeen == 0
}

func (s *scanner) step(c byte) error {
	switch s.place {
	case betweenTokens:
		return s.token(c)
	case inLiteral:
		if strings.IndexByte("0123456789+-.Eaelrsu", c) < 0 {
			s.place = betweenTokens
			return s.token(c)
		}
	case inString:
		switch {
		case c == '"':
			s.place = betweenTokens
		case c == '\\':
			s.place = inEscape
		case c < ' ':
			return unexpected(c)
		}
	case inEscape:
		s.place = inString
	default:
		return s.comment(c)
	}
	return nil
}

func (s *scanner) comment(c byte) error {
	switch {
	case s.place == afterSlash && c == '/':
		s.place = inLineComment
	case s.place == afterSlash && c == '*':
		s.place = inBlockComment
	case s.place == afterSlash:
		return unexpected(c)
	case s.place == inLineComment && c == '\n', s.place == afterStar && c == '/':
		s.place = betweenTokens
	case s.place == inLineComment:
	case c == '*':
		s.place = afterStar
	default:
		s.place = inBlockComment
	}
	return nil
}

func (s *scanner) token(c byte) error {
	switch {
	case s.want == wantMessage && c == byteOrderMark[s.markSeen]:
		s.markSeen = (s.markSeen + 1) % len(byteOrderMark)
		return nil
	case s.markSeen > 0:
		return unexpected(c)
	case c == ' ', c == '\t', c == '\r', c == '\n':
		return nil
	case c == '/':
		s.place = afterSlash
		s.extended = s.want != wantMessage
		return nil
	}
	afterComma := s.comma
	s.comma = c == ','
	switch {
	case s.want == wantMessage && c != '{':
		return apierror.BadRequest("the message is not a JSON object in UTF-8: it starts with %q", []byte{c})
	case s.want == wantName && c == '"':
		s.place = inString
		s.want = wantColon
	case s.want == wantColon && c == ':':
		s.want = wantValue
	case s.want == wantComma && c == ',':
		s.want = s.wantMember()
	case (s.want == wantName || s.want == wantItem || s.want == wantComma) && c == s.closer():
		s.extended = s.extended || afterComma
		s.leave()
	case s.want == wantMessage, s.want == wantValue, s.want == wantItem:
		return s.value(c)
	default:
		return unexpected(c)
	}
	return nil
}

func (s *scanner) value(c byte) error {
	s.values++
	if s.values > maxValues {
		return apierror.New(http.StatusRequestEntityTooLarge, "the message has more than %d JSON values", maxValues)
	}
	switch {
	case c == '{':
		return s.enter('}')
	case c == '[':
		return s.enter(']')
	case c == '"':
		s.place = inString
	case strings.IndexByte("0123456789-tfn", c) >= 0:
		s.place = inLiteral
	default:
		return unexpected(c)
	}
	s.want = wantComma
	return nil
}

func (s *scanner) enter(closer byte) error {
	if len(s.closers) == s.maxDepth {
		return apierror.BadRequest("the message is nested more than %d levels deep", s.maxDepth)
	}
	s.closers = append(s.closers, closer)
	s.want = s.wantMember()
	return nil
}

func (s *scanner) leave() {
	s.closers = s.closers[:len(s.closers)-1]
	s.want = wantComma
	if len(s.closers) == 0 {
		s.want = wantNothing
	}
}

func (s *scanner) closer() byte { return s.closers[len(s.closers)-1] }

func (s *scanner) wantMember() expectation {
	if s.closer() == '}' {
		return wantName
	}
	return wantItem
}

func unexpected(c byte) error {
	return apierror.BadRequest("the message is not valid JSON: unexpected %q", []byte{c})
}
