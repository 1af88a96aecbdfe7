package wire

import (
	"math/bits"
	"strings"
	"unsafe"

	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/heapsize"
)

// Text reads a string, which is valid UTF-8.
func (d *Decoder) Text() string {
	// Short ASCII is checked while it is copied, in whole words. So both the input
	// and the chunk must go on for a word past it.
	const longestHead, word = 2, 8
	if d.chunk.bytes == nil {
		d.newChunk(0)
	}
	most := min(len(d.data)-d.pos-longestHead, d.chunk.room()) - word
	if most < 0 {
		return d.keep(d.text("text"))
	}
	to := d.chunk.next()
	from := unsafe.Add(d.base(), d.pos+1)
	first := load8(from, -1)
	if d.format == JSON {
		for i := 0; first == '"' && i <= most; i += word {
			if marks := notPlain(copy64(to, from, i)) & highs; marks != 0 {
				n := i + bits.TrailingZeros64(marks)/8
				if load8(from, n) != '"' {
					break
				}
				d.pos += n + len(`""`)
				return d.chunk.take(n)
			}
		}
	} else if n, head := int(first-cboritem.MajorText), 1; n <= cboritem.Follows8 {
		if n == cboritem.Follows8 {
			n = int(load8(from, 0))
			head = 2
			from = unsafe.Add(from, 1)
		}
		if n <= most {
			var seen uint64
			i := 0
			for ; i < n-word; i += word {
				seen |= copy64(to, from, i)
			}
			seen |= copy64(to, from, i) << uint(8*(i+word-n)) // without the bytes past the text
			if seen&highs == 0 {
				d.pos += head + n
				return d.chunk.take(n)
			}
		}
	}
	return d.keep(d.text("text"))
}

// text reads a string that is valid until the next read. What is for the
// message, if something else is there.
func (d *Decoder) text(what string) string {
	switch c := d.peek(); {
	case d.format == JSON && c == '"':
		return d.jsonText()
	case d.format == JSON:
	case c-cboritem.MajorText <= cboritem.Follows8 && d.pos+1 < len(d.data):
		start := d.pos + 1
		n := int(c - cboritem.MajorText)
		if n == cboritem.Follows8 {
			n = int(d.data[start])
			start++
		}
		if end := start + n; end <= len(d.data) && isASCII(d.data[start:end]) {
			d.pos = end
			return d.data[start:end]
		}
		return d.cborString()
	case d.Peek() == KindText:
		return d.cborString()
	}
	d.Expected(what)
	return ""
}

// peekShortText returns the bytes of a string that has the usual form of a short
// one, neither checked nor unescaped, and its size in the input. That is 0 otherwise.
func (d *Decoder) peekShortText() (text string, size int) {
	rest := d.data[d.pos:]
	switch {
	case len(rest) < 2:
	case d.format == JSON:
		if n := strings.IndexByte(rest[1:min(len(rest), 64)], '"'); rest[0] == '"' && n >= 0 {
			return rest[1 : 1+n], n + len(`""`)
		}
	case rest[0] == cboritem.MajorText|cboritem.Follows8 && 2+int(rest[1]) <= len(rest):
		return rest[2 : 2+int(rest[1])], 2 + int(rest[1])
	case rest[0]-cboritem.MajorText < cboritem.Follows8 && 1+int(rest[0]-cboritem.MajorText) <= len(rest):
		return rest[1 : 1+rest[0]-cboritem.MajorText], 1 + int(rest[0]-cboritem.MajorText)
	}
	return "", 0
}

// Texts is [List] of [Decoder.Text].
func (d *Decoder) Texts() []string { return List(d, (*Decoder).Text) }

const (
	maxChunkSize  = 512
	longestShared = maxChunkSize / 2
)

// chunk is where the short strings of one message are kept. That saves
// allocations, and lets none of them pin much.
type chunk struct {
	bytes []byte
	used  int
}

func (c *chunk) room() int { return len(c.bytes) - c.used }

// next is where the next string goes. The chunk must have room.
func (c *chunk) next() unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(unsafe.SliceData(c.bytes)), c.used)
}

// take returns the n bytes that were put at next.
func (c *chunk) take(n int) string {
	text := unsafe.String((*byte)(c.next()), n)
	c.used += n
	return text
}

// keep copies text, which has just been read, out of the input.
func (d *Decoder) keep(text string) string {
	if text == "" || len(text) > d.chunk.room() && len(text) > longestShared {
		d.Reserve(heapsize.Block(int64(len(text))))
		return strings.Clone(text)
	}
	if len(text) > d.chunk.room() {
		d.newChunk(len(text))
	}
	return d.chunk.take(copy(d.chunk.bytes[d.chunk.used:], text))
}

// newChunk makes room for n bytes that have been read, and for the strings still to
// come. Those are no longer than the rest of the input.
func (d *Decoder) newChunk(n int) {
	d.chunk = chunk{bytes: make([]byte, min(n+len(d.data)-d.pos, maxChunkSize))}
	d.used += int64(len(d.chunk.bytes)) // Text is bounded by the input, so it is checked later.
}
