package binding

import (
	"net/http"
	"reflect"
	"unicode/utf8"
	"unsafe"
)

// plainID is a path parameter in a field that is a string or an integer of 64 bits.
type plainID struct {
	position int
	offset   uintptr
	isText   bool
}

func (r *Reader) planPlain() {
	var ids []plainID
	for i, parameter := range r.plan.Parameters {
		t := parameter.Type
		id := plainID{position: r.positions[i], isText: t == reflect.TypeFor[string]()}
		isInt64 := t == reflect.TypeFor[int64]() || t == reflect.TypeFor[int]() && t.Bits() == 64
		if parameter.Source != Path || !id.isText && !isInt64 {
			return
		}
		// The way leads through structs alone, since an input embeds no pointers.
		outer := r.plan.input
		for _, index := range parameter.index {
			field := outer.Field(index)
			outer, id.offset = field.Type, id.offset+field.Offset
		}
		ids = append(ids, id)
	}
	r.plain, r.isPlain = ids, true
}

// ReadPlain sets the parameters without reflection where there is nothing to read
// but good ids in the path. If it reports false, call [Reader.Read].
func (r *Reader) ReadPlain(input *Input, request *http.Request, pathValues []string) bool {
	for _, id := range r.plain {
		field, text := unsafe.Add(input.address, id.offset), pathValues[id.position]
		var ok bool
		if id.isText {
			*(*string)(field), ok = text, utf8.ValidString(text)
		} else {
			*(*int64)(field), ok = plainInt(text)
		}
		if !ok {
			return false
		}
	}
	return r.isPlain && (!r.readsQuery || request.URL.RawQuery == "")
}

// plainInt reads what nearly every id is: a few digits and nothing else.
func plainInt(text string) (value int64, ok bool) {
	const safeDigits = 18
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return 0, false
		}
		value = value*10 + int64(digit)
	}
	return value, text != "" && len(text) <= safeDigits
}
