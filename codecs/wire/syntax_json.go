package wire

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/cratewire/cratewire/internal/number"
)

func (d *Decoder) at(prefix string) bool { return strings.HasPrefix(d.data[d.pos:], prefix) }

func (d *Decoder) skipSpace() {
	for d.format == JSON && d.pos < len(d.data) {
		if c := d.data[d.pos]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return
		}
		d.pos++
	}
}

// punctuation reads c and the white space after it.
func (d *Decoder) punctuation(c byte, expected string) bool {
	if d.peek() != c {
		d.unexpected(expected)
		return false
	}
	d.pos++
	d.skipSpace()
	return true
}

// unexpected refuses the next character.
func (d *Decoder) unexpected(expected string) {
	switch r, size := utf8.DecodeRuneInString(d.data[d.pos:]); {
	case size == 0:
		d.cutShort()
	case r == utf8.RuneError && size == 1:
		d.failWhole(fmt.Sprintf("is not valid UTF-8: it has the byte 0x%02x%s; save it as UTF-8, "+
			"or name its charset, such as windows-1252, in Content-Type", d.peek(), d.position()))
	default:
		d.malformedBecause(fmt.Sprintf("expected %s but found %q", expected, r), d.syntaxAdvice())
	}
}

// syntaxAdvice names what is next in the input, if it is a common mistake.
func (d *Decoder) syntaxAdvice() string {
	switch {
	case d.at("//") || d.at("/*"):
		return "JSON has no comments"
	case d.at("```"):
		return "remove the Markdown fence around it"
	}
	return ""
}

// jsonNumber reads the literal that starts here.
func (d *Decoder) jsonNumber() string {
	start := d.pos
	length, ok := number.Scan(d.data[start:])
	d.pos += length
	if !ok {
		d.unexpected("a digit")
		return "0"
	}
	if d.peek()-'0' < 10 {
		d.malformed("a number has a leading zero")
	}
	return d.data[start : start+length]
}

// skipJSONNumber refuses what could be captured but not sent on as CBOR.
func (d *Decoder) skipJSONNumber() {
	literal := d.jsonNumber()
	if (len(literal) > number.MaxDigits || strings.ContainsAny(literal, "eE")) && !number.Parse(literal).IsBounded() {
		d.Fail(outOfRange)
	}
}

// jsonText reads the string that starts here. The result is part of the input or
// of scratch, so it is valid until the next read.
func (d *Decoder) jsonText() string {
	start := d.pos + 1
	d.pos = skipPlain(d.data, start)
	if d.peek() == '"' {
		d.pos++
		return d.data[start : d.pos-1]
	}
	d.scratch = d.scratch[:0]
	for ; !d.Failed(); d.pos = skipPlain(d.data, d.pos) {
		switch r, size := utf8.DecodeRuneInString(d.data[d.pos:]); {
		case size > 1:
			d.pos += size
		case r == '\\':
			d.scratch = append(d.scratch, d.data[start:d.pos]...)
			d.scratch = utf8.AppendRune(d.scratch, d.escape())
			start = d.pos
		case r == '"':
			text := d.data[start:d.pos]
			d.pos++
			if len(d.scratch) > 0 {
				d.scratch = append(d.scratch, text...)
				return view(d.scratch)
			}
			return text
		default:
			d.unexpected("an escape or the closing quote")
		}
	}
	return ""
}

// escape reads the next backslash, and what it escapes.
func (d *Decoder) escape() rune {
	d.pos++
	if i := strings.IndexByte(`"\/bfnrt`, d.peek()); i >= 0 {
		d.pos++
		return rune("\"\\/\b\f\n\r\t"[i])
	}
	r := d.codeUnit()
	if !utf16.IsSurrogate(r) {
		return r
	}
	if d.at(`\u`) {
		d.pos++
		r = utf16.DecodeRune(r, d.codeUnit())
		if r != utf8.RuneError {
			return r
		}
	}
	d.malformed("an escape is half of a surrogate pair")
	return 0
}

func (d *Decoder) codeUnit() rune {
	const length = len("u0000")
	if rest := d.data[d.pos:]; len(rest) >= length && rest[0] == 'u' {
		if unit, err := strconv.ParseUint(rest[1:length], 16, 16); err == nil {
			d.pos += length
			return rune(unit)
		}
	}
	d.malformed(`a backslash starts no escape (write \\ for a backslash)`)
	return 0
}
