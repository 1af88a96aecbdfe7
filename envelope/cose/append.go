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

// appendArray appends the head of an array, whose items follow.
func appendArray(dst []byte, length int) []byte {
	return cboritem.AppendHead(dst, cboritem.MajorArray, uint64(length))
}
