package wire

import (
	"iter"
	"reflect"

	"github.com/cratewire/cratewire/codecs/internal/seal"
	"github.com/cratewire/cratewire/internal/heapsize"
)

// Internal is for the packages under codecs, which decode by reflection. No other package
// can call it, and it may change.
func (d *Decoder) Internal(seal.Key) internals { return internals{d} } //nolint:revive // The type is hidden on purpose.

// internals has the methods of a Decoder that generated code does not need.
type internals struct{ decoder *Decoder }

// ReserveMap is [Decoder.reserveMap].
func (in internals) ReserveMap(size heapsize.Map) (entries int) { return in.decoder.reserveMap(size) }

// ItemsInto is [Decoder.Items] for filling a slice of the element type elem. With each
// index it yields the capacity that the slice is to have, whose memory it has counted.
// The loop's body must read the item.
func (in internals) ItemsInto(elem reflect.Type) iter.Seq2[int, int] {
	d := in.decoder
	return func(yield func(index, capacity int) bool) {
		list := growingList{declared: d.open(KindList), itemSize: countedSize(elem)}
		wanted := true
		for i := 0; d.more(i, list.declared, ']'); i++ {
			if i == list.capacity && !list.grow(d, i) {
				return
			}
			start := d.begin()
			wanted = wanted && yield(i, list.capacity)
			if !d.finish(start) {
				d.atIndex(i)
			}
		}
	}
}

// PeekMember calls read for the value of a key of the object that comes next, and
// reports whether it has that key. The object is then still to be read. It serves a
// union, whose kind may come after the fields that it gives a meaning to.
//
// The values before the key are passed over without being checked.
func (in internals) PeekMember(key string, read func(*Decoder)) (found bool) {
	d := in.decoder
	pos, depth := d.pos, d.depth
	for i, n := 0, d.open(KindObject); !found && d.more(i, n, '}'); i++ {
		found = d.key() == key
		d.begin()
		switch {
		case d.Failed():
			return false
		case d.absent():
			found = false
		case found:
			read(d)
		default:
			d.skipChecked()
		}
	}
	switch {
	case !d.Failed():
		d.pos, d.depth = pos, depth
	case found:
		d.atKey(key)
	}
	return found
}
