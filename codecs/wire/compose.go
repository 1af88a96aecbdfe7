package wire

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

func listOfAnyLength[T any](d *Decoder, n int, decode func(*Decoder) T) []T {
	// A short list is gathered here, so that it takes one allocation of its size.
	var few [fewItems]T
	var many []T
	count := 0
	for ; d.more(count, n, ']'); count++ {
		item := decode(d)
		switch {
		case d.Failed():
			d.atIndex(count)
			return nil
		case count < len(few):
			few[count] = item
		case count == len(few):
			many = append(append(make([]T, 0, 4*len(few)), few[:]...), item)
		default:
			many = append(many, item)
		}
	}
	if many != nil {
		return many
	}
	return append(make([]T, 0, count), few[:count]...)
}

// Nullable reads null as nil, and anything else with decode.
func Nullable[T any](d *Decoder, decode func(*Decoder) T) *T {
	if d.Null() {
		return nil
	}
	return new(decode(d))
}

// NotNull is decode, but refuses null even where decode would take it.
func NotNull[T any](d *Decoder, decode func(*Decoder) T) T {
	if d.Null() {
		d.FailNull()
	}
	return decode(d)
}
