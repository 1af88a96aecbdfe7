package wire

import (
	"unsafe"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// The functions in this file find where values end, and check nothing. They are several
// times as fast as Skip.

// lookaheadPasses is how many times over countItems may read the input. Lists inside
// lists would otherwise have it read once for each level.
const lookaheadPasses = 4

// countItems returns how many items of the open list are left in the input, from the
// one at index, which is next. That is at least one.
func (d *Decoder) countItems(declared, index int) int {
	if d.format == JSON {
		size, commas := scanJSONContainer(d.data[d.pos:])
		d.lookahead -= int64(size)
		return commas + 1
	}
	var scanner cboritem.Scanner
	rest := d.rest()
	count := 0
	for declared == untilBreak || index+count < declared {
		size, _ := scanner.Scan(rest) // The size is 0 at a Break, and at broken syntax.
		if size == 0 {
			break
		}
		rest = rest[size:]
		d.lookahead -= int64(size)
		count++
	}
	if declared != untilBreak && index+count < declared || declared == untilBreak && (len(rest) == 0 || rest[0] != cboritem.Break) {
		d.lookahead = 0 // The input is broken, and an error will follow.
	}
	return max(count, 1)
}

// skipChecked passes over a value that has been through [Decoder.Skip] before.
func (d *Decoder) skipChecked() {
	var size int
	switch c := d.peek(); {
	case d.pos == 0:
		size = len(d.data)
	case d.format == CBOR:
		var scanner cboritem.Scanner
		size, _ = scanner.Scan(d.rest()) // Skip reports an error.
	case c == '{' || c == '[':
		size, _ = scanJSONContainer(d.data[d.pos+1:])
		size++
	}
	if size == 0 {
		d.Skip()
	}
	d.pos += size
}

// rest returns the input that is left, which must not be changed.
func (d *Decoder) rest() []byte {
	return unsafe.Slice(unsafe.StringData(d.data[d.pos:]), len(d.data)-d.pos)
}

// scanJSONContainer takes text that starts inside a list or an object. It returns the
// size up to and with the closing bracket, and how many of the container's own commas that has.
func scanJSONContainer(text string) (size, commas int) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case ',':
			if depth == 0 {
				commas++
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth == 0 {
				return i + 1, commas
			}
			depth--
		}
	}
	return len(text), commas
}
