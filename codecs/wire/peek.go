package wire

// PeekMember calls read for the value of a key of the object that comes next, and
// reports whether it has that key. The object is then still to be read. It serves a
// union, whose kind may come after the fields that it gives a meaning to.
//
// The values before the key are passed over without being checked.
func (d *Decoder) PeekMember(key string, read func(*Decoder)) (found bool) {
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
