package wire

import (
	"reflect"
	"unsafe"

	"github.com/cratewire/cratewire/internal/heapsize"
)

// List reads a list of what decode reads. Null is a nil list, because that is
// how other Go programs send one.
func List[T any](d *Decoder, decode func(*Decoder) T) []T {
	if d.Null() {
		return nil
	}
	n := d.open(KindList)
	if n == untilBreak || n > fewItems {
		return listOfAnyLength(d, n, decode)
	}
	if !d.Reserve(blockOf[T](n)) {
		return nil
	}
	items := make([]T, n)
	for i := 0; d.more(i, n, ']'); i++ {
		items[i] = decode(d)
		if d.Failed() {
			d.atIndex(i)
			return nil
		}
	}
	return items
}

// fewItems is the longest declared length that is believed before its items come.
const fewItems = 8

// blockOf returns what an allocation of n values of T takes.
func blockOf[T any](n int) int64 {
	return heapsize.Block(int64(n) * int64(unsafe.Sizeof(*new(T))))
}

func listOfAnyLength[T any](d *Decoder, n int, decode func(*Decoder) T) []T {
	// A short list is gathered here, so that it takes one allocation of its size.
	var few [fewItems]T
	count := 0
	for ; d.more(count, n, ']'); count++ {
		if count == len(few) {
			return restOfList(d, n, few[:], decode)
		}
		few[count] = decode(d)
		if d.Failed() {
			d.atIndex(count)
			return nil
		}
	}
	if !d.Reserve(blockOf[T](count)) {
		return nil
	}
	return append(make([]T, 0, count), few[:count]...)
}

// restOfList reads on from the item after first, which is next.
func restOfList[T any](d *Decoder, n int, first []T, decode func(*Decoder) T) []T {
	list := growingList{declared: n, itemSize: countedSize(reflect.TypeFor[T]())}
	if !list.grow(d, len(first)) {
		return nil
	}
	items := append(make([]T, 0, list.capacity), first...)
	for {
		items = append(items, decode(d))
		if d.Failed() {
			d.atIndex(len(items) - 1)
			return nil
		}
		if !d.more(len(items), n, ']') {
			return items
		}
		if len(items) == list.capacity {
			if !list.grow(d, len(items)) {
				return nil
			}
			items = append(make([]T, 0, list.capacity), items...)
		}
	}
}

// Nullable reads null as nil, and anything else with decode.
func Nullable[T any](d *Decoder, decode func(*Decoder) T) *T {
	if d.Null() {
		return nil
	}
	d.Reserve(blockOf[T](1))
	return new(decode(d))
}

// NotNull is decode, but refuses null even where decode would take it.
func NotNull[T any](d *Decoder, decode func(*Decoder) T) T {
	if d.Null() {
		d.FailNull()
	}
	return decode(d)
}
