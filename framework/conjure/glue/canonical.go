package glue

import (
	"crypto/sha256"
	"slices"

	"github.com/cratewire/cratewire/internal/textset"
)

// A canonical form is only compared, never sent. So a long one is replaced by its
// digest as it is written, and takes little memory however large the value is.

const longestForm = 128

// shorten replaces a canonical form from start on by its digest, if it is long.
func (e *Encoder) shorten(start int) {
	if e.form == formCanonical && len(e.dst)-start > longestForm {
		e.putDigest(start, sha256.Sum256(e.dst[start:]))
	}
}

// putDigest writes a digest at start. No JSON has the zero byte before it, and the
// comma is for a container to replace with its opening bracket.
func (e *Encoder) putDigest(start int, digest [sha256.Size]byte) {
	e.dst = append(append(e.dst[:start], ',', 0), digest[:]...)
}

// setDigests has the digests of the long sets in a value that is being decoded, by the
// address of their first item. Each set around one would otherwise encode it again.
type setDigests map[any][sha256.Size]byte

// setDigestBytes is the most that an entry of setDigests takes.
const setDigestBytes = 112

// encodeCanonicalSet writes the forms of the items in order, each once.
func encodeCanonicalSet[T any](e *Encoder, items []T, encode func(*Encoder, T)) {
	start := len(e.dst)
	if len(items) > 0 {
		if digest, ok := e.setDigests[&items[0]]; ok {
			e.putDigest(start, digest)
			return
		}
	}
	forms := make([]string, 0, len(items))
	e.enter()
	for i := 0; i < len(items) && e.err == nil; i++ {
		encode(e, items[i])
		forms = append(forms, string(e.dst[start:]))
		e.dst = e.dst[:start]
	}
	e.depth--
	slices.Sort(forms)
	length := 0
	EncodeList(e, slices.Compact(forms), func(e *Encoder, form string) {
		e.dst = append(e.dst, form...)
		length += len(form) + len(",")
	})
	if length > longestForm {
		digest := sha256.Sum256(e.dst[start:])
		e.putDigest(start, digest)
		if e.setDigests != nil {
			e.setDigests[&items[0]] = digest
		}
	}
}

// valueSet tells values apart by their canonical form.
type valueSet[T any] struct {
	encode  func(*Encoder, T)
	encoder Encoder
	forms   textset.Set
}

func newValueSet[T any](encode func(*Encoder, T)) *valueSet[T] {
	return &valueSet[T]{encode: encode, encoder: Encoder{form: formCanonical}}
}

// add reports whether value is new. From one that cannot be encoded on, all are:
// that error is left for the encoder of the whole to report.
func (s *valueSet[T]) add(value T) bool {
	e := &s.encoder
	e.dst = e.dst[:0]
	s.encode(e, value)
	e.shorten(0)
	return s.forms.Add(string(e.dst)) || e.err != nil
}

// addDecoded is add for a value that d has read, against whose limit the memory counts.
func (s *valueSet[T]) addDecoded(d *Decoder, value T) bool {
	if d.setDigests == nil {
		d.setDigests = &setDigests{}
	}
	s.encoder.setDigests = *d.setDigests
	size := func() int64 { return s.forms.Size() + setDigestBytes*int64(len(*d.setDigests)) }
	before := size()
	isNew := s.add(value)
	d.wire.Reserve(size() - before)
	return isNew
}

// release gives back what addDecoded counted for the set itself.
func (s *valueSet[T]) release(d *Decoder) { d.wire.Reserve(-s.forms.Size()) }
