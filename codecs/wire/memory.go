package wire

import (
	"fmt"
	"math"
	"reflect"

	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/heapsize"
)

// noLimit replaces a MaxDecodedBytes of zero.
const noLimit = math.MaxInt64

// Reserve counts memory that is about to be allocated against [Options.MaxDecodedBytes].
// Past that limit it fails the Decoder, and returns false. A negative number gives back
// memory that was only needed for a while.
//
// The functions of this package count what they return. A decode function calls Reserve
// only for what it allocates itself.
func (d *Decoder) Reserve(bytes int64) bool {
	d.used += bytes
	return d.used <= d.options.MaxDecodedBytes || d.failTooLarge()
}

// failTooLarge returns false, so that Reserve is small enough to be inlined.
func (d *Decoder) failTooLarge() bool {
	if !d.Failed() {
		limit := d.options.MaxDecodedBytes
		message := fmt.Sprintf("takes more memory than the limit of %d bytes once decoded", limit)
		d.fail(pendingError{Error: Error{Message: message, ExceededLimit: limit}, whole: true})
	}
	return false
}

// countedSize is what an item of a list counts for. A string counts one byte more than
// its header, even if it is empty. A body of nothing but empty strings, at one byte each,
// is therefore past 16 times its size.
func countedSize(elem reflect.Type) int64 {
	if elem.Kind() == reflect.String {
		return int64(elem.Size()) + 1
	}
	return int64(elem.Size())
}

// growingList chooses the capacities of a slice, and counts their memory.
type growingList struct {
	declared int // the length, or untilBreak
	itemSize int64
	capacity int
	counted  int64
}

// grow raises the capacity above index, which is that of the next item of d. It reports
// whether the limit allows that.
//
// A slice doubles while the value is small. Later that would waste too much of the limit,
// and leave as much again in garbage. So the items still to come are counted in the input,
// and the slice is allocated once more, or the value is refused before it has grown.
func (l *growingList) grow(d *Decoder, index int) bool {
	const firstCapacity, smallShare = 4, 8
	d.used -= l.counted
	l.capacity = max(firstCapacity, 2*index)
	expected := l.capacity
	if l.declared != untilBreak {
		l.capacity = min(l.capacity, l.declared)
		expected = l.declared
	}
	isSmall := d.used+int64(expected)*l.itemSize <= d.options.MaxDecodedBytes/smallShare
	if !isSmall && l.capacity != l.declared && d.lookahead > 0 {
		l.capacity = index + d.countItems(l.declared, index)
	}
	l.counted = heapsize.Block(int64(l.capacity) * l.itemSize)
	return d.Reserve(l.counted)
}

// longestPresizedMap bounds how far a map's declared length is believed before its members come.
const longestPresizedMap = 256

// reserveMap counts a map for the object that comes next, and returns how many entries to make
// it for. The caller counts each entry past those.
func (d *Decoder) reserveMap(size heapsize.Map) (entries int) {
	d.Reserve(heapsize.EmptyMap)
	if d.format != CBOR || d.peekMajor() != cboritem.MajorMap {
		return 0
	}
	const shortestMember = 2
	declared, _ := d.peekHead()
	entries = int(min(declared, longestPresizedMap, uint64(len(d.data)-d.pos)/shortestMember))
	if !d.Reserve(size.Entries(entries)) {
		return 0
	}
	return entries
}

// textMap describes a map[string]any.
var textMap = heapsize.MapOf(reflect.TypeFor[map[string]any]())
