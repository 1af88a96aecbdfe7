package wire

import (
	"slices"

	"github.com/cratewire/cratewire/internal/textset"
)

// keySet finds a duplicate key, with no allocation for a small object.
type keySet struct {
	few  [16]string
	n    int
	rest *textset.Set
	next *keySet // in Decoder.spareKeySets
}

// add reports whether key is new. The set's memory counts against the limit of d.
func (s *keySet) add(d *Decoder, key string) bool {
	if slices.Contains(s.few[:s.n], key) {
		return false
	}
	if s.n < len(s.few) {
		s.few[s.n] = key
		s.n++
		return true
	}
	if s.rest == nil {
		s.rest = new(textset.Set)
	}
	before := s.rest.Size()
	isNew := s.rest.Add(key)
	d.Reserve(s.rest.Size() - before)
	return isNew
}

// release gives the set's memory back, at the end of its object.
func (s *keySet) release(d *Decoder) {
	if s.rest != nil {
		d.used -= s.rest.Size()
	}
}

// newKeySet returns an empty set, which is one from recycleKeySet if there is any. A list
// of small objects would otherwise leave a hundred times its size in garbage.
func (d *Decoder) newKeySet() *keySet {
	s := d.spareKeySets
	if s == nil {
		return new(keySet)
	}
	d.spareKeySets = s.next
	return s
}

func (d *Decoder) recycleKeySet(s *keySet) {
	s.release(d)
	*s = keySet{next: d.spareKeySets}
	d.spareKeySets = s
}
