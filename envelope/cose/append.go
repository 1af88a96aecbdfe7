package cose

import "github.com/cratewire/cratewire/internal/cboritem"

// These functions append CBOR items, with definite lengths and in their shortest form.

const emptyMap = cboritem.MajorMap

func appendBytes[Data string | []byte](dst []byte, data Data) []byte {
	return append(cboritem.AppendHead(dst, cboritem.MajorBytes, uint64(len(data))), data...)
}

func appendText(dst []byte, text string) []byte {
	return append(cboritem.AppendHead(dst, cboritem.MajorText, uint64(len(text))), text...)
}

func appendInt(dst []byte, n int64) []byte {
	if n < 0 {
		return cboritem.AppendHead(dst, cboritem.MajorNegative, uint64(-1-n))
	}
	return cboritem.AppendHead(dst, cboritem.MajorUint, uint64(n))
}

// appendArray appends the head of an array, whose items follow.
func appendArray(dst []byte, length int) []byte {
	return cboritem.AppendHead(dst, cboritem.MajorArray, uint64(length))
}
