package call

import (
	"bufio"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

// isControl reports what a terminal would obey, or what would turn the text around.
func isControl(r rune) bool {
	return unicode.IsControl(r) || r >= 0x2028 && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

// escaped appends text with each control character as a \u escape, which in JSON means the same.
func escaped(dst, text []byte) []byte {
	for _, r := range string(text) {
		dst = appendRune(dst, r)
	}
	return dst
}

func appendRune(dst []byte, r rune) []byte {
	if isControl(r) {
		return fmt.Appendf(dst, `\u%04x`, r)
	}
	return utf8.AppendRune(dst, r)
}

// copyEscaped copies text, and leaves only its tabs and the ends of its lines as they are.
func copyEscaped(out *bufio.Writer, text *bufio.Reader) error {
	for {
		r, _, err := text.ReadRune()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if r == '\n' || r == '\t' || r == '\r' && isBefore(text, '\n') {
			err = out.WriteByte(byte(r))
		} else {
			_, err = out.Write(appendRune(out.AvailableBuffer(), r))
		}
		if err != nil {
			return err
		}
	}
}

func isBefore(text *bufio.Reader, next byte) bool {
	peeked, _ := text.Peek(1) // The next read reports any error.
	return len(peeked) == 1 && peeked[0] == next
}
