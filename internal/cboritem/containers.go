package cboritem

import "iter"

// Items yields the encoded items of one whole, well-formed array. Of a map it yields
// keys and values in turn, and of empty input nothing.
func Items(container []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if len(container) == 0 {
			return
		}
		_, headSize := ReadHead(container)
		rest := container[max(headSize, 1):]
		var scanner Scanner
		for {
			size, _ := scanner.Scan(rest) // The size is 0 at the end, and at a Break.
			if size == 0 || !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// Members is [Items] for a map, with each key and its value together.
func Members(container []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		var key []byte
		for item := range Items(container) {
			if key == nil {
				key = item
				continue
			}
			if !yield(key, item) {
				return
			}
			key = nil
		}
	}
}
