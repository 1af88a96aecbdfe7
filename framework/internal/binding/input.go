package binding

import (
	"reflect"
	"unsafe"
)

// Input is one input struct that is to be filled.
type Input struct {
	// Pointer points to the struct, and Body to that field if it has one.
	Pointer, Body any

	address unsafe.Pointer
}

// InputAt returns the input that pointer points to, which must be of p's type.
func (p *Plan) InputAt(pointer any) Input {
	value := reflect.ValueOf(pointer)
	if value.Type().Elem() != p.input {
		panic("binding: the input is not of its plan's type")
	}
	input := Input{Pointer: pointer, address: value.UnsafePointer()}
	if p.Body.Kind != NoBody {
		input.Body = p.Body.In(value.Elem()).Addr().Interface()
	}
	return input
}
