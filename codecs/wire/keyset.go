package wire

import (
	"slices"

	"github.com/cratewire/cratewire/internal/textset"
)

// keySet finds a duplicate key, with no allocation for a small object.
type keySet struct {
	declared int // the object's length, if that is known
	few      [16]string
	n        int
	all      *textset.Set // replaces few once that is full
	next     *keySet      // in Decoder.spareKeySets
}

// add reports whether key is new. The set's memory counts against the limit of d.
func (s *keySet) add(d *Decoder, key string) bool {
	if s.n < len(s.few) {
		s.few[s.n] = key
		s.n++
		return !slices.Contains(s.few[:s.n-1], key)
	}
	if s.all == nil {
		s.outgrowFew(d)
	}
	before := s.all.Size()
	isNew := s.all.Add(key)
	d.Reserve(s.all.Size() - before)
	return isNew
}

func (s *keySet) outgrowFew(d *Decoder) {
	const usualKeyLength = 12
	s.all = textset.New(min(max(s.declared, 2*len(s.few)), longestPresizedMap), usualKeyLength)
	for _, key := range s.few {
		s.all.Add(key)
	}
	d.Reserve(s.all.Size())
}

// release gives the set's memory back, at the end of its object.
func (s *keySet) release(d *Decoder) {
	if s.all != nil {
		d.used -= s.all.Size()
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
