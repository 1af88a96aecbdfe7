package charset

import (
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// utf16Decoder refuses broken UTF-16. The decoder in x/text would put U+FFFD
// in its place, and the text would be stored changed.
type utf16Decoder struct {
	transform.NopResetter
	littleEndian bool
}

func (d utf16Decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		r, size := d.next(src[read:])
		switch {
		case size == 0 && !atEOF:
			return written, read, transform.ErrShortSrc
		case size <= 0:
			return written, read, &Error{"is not valid UTF-16"}
		case written+utf8.RuneLen(r) > len(dst):
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

// next returns size 0 where src ends inside a character, and -1 for a
// surrogate with no partner.
func (d utf16Decoder) next(src []byte) (r rune, size int) {
	if len(src) < 2 {
		return 0, 0
	}
	r = d.unit(src)
	if !utf16.IsSurrogate(r) {
		return r, 2
	}
	if len(src) < 4 {
		return 0, 0
	}
	r = utf16.DecodeRune(r, d.unit(src[2:]))
	if r == utf8.RuneError {
		return 0, -1
	}
	return r, 4
}

func (d utf16Decoder) unit(src []byte) rune {
	if d.littleEndian {
		return rune(src[1])<<8 | rune(src[0])
	}
	return rune(src[0])<<8 | rune(src[1])
}
