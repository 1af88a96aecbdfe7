package wire

import (
	"fmt"
	"slices"
	"strings"
)

// Fields is the set of keys that an object may have. It is built once, and is
// then safe for concurrent use.
type Fields struct {
	names    []string
	keys     [2][]encodedKey // each name as each format most likely encodes it
	index    map[string]int
	required []int
	// enough is how many of the first fields hold all that are required.
	enough int
}

// NewFields returns the fields of a type. Input that has them in this order is
// read fastest. Keys that are to be ignored are listed too, and then not read.
func NewFields(names ...string) *Fields {
	f := &Fields{names: names, index: make(map[string]int, len(names))}
	for i, name := range names {
		f.index[name] = i
		f.keys[CBOR] = append(f.keys[CBOR], newEncodedKey(name, "", string(AppendCBORText(nil, name))))
		separator := ","
		if i == 0 {
			separator = ""
		}
		f.keys[JSON] = append(f.keys[JSON], newEncodedKey(name, separator, string(AppendJSONText(nil, name))+":"))
	}
	return f
}

// encodedKey is a key as it is sent.
type encodedKey struct {
	name, text string
	// joined is text after what separates it from the field before. Up to 16 bytes of it
	// are also held as two words, which compare faster.
	joined      string
	words, mask [2]uint64
}

func newEncodedKey(name, separator, text string) encodedKey {
	s := encodedKey{name: name, text: text, joined: separator + text}
	if len(s.joined) > 16 {
		s.words[0] = 1 // No input matches it under an empty mask.
		return s
	}
	for i, c := range []byte(s.joined) {
		s.words[i/8] |= uint64(c) << (i % 8 * 8)
		s.mask[i/8] |= 0xff << (i % 8 * 8)
	}
	return s
}

// Require makes it an error to leave any of these fields out, and returns f.
// It panics if a name is not one of the fields.
func (f *Fields) Require(names ...string) *Fields {
	for _, name := range names {
		i, ok := f.index[name]
		if !ok {
			panic(fmt.Sprintf("wire: %q is required, but is not a field", name))
		}
		f.required = append(f.required, i)
		f.enough = max(f.enough, i+1)
	}
	return f
}

// suggest names the field that differs from key only in case and separators.
func (f *Fields) suggest(key string) string {
	separators := strings.NewReplacer("_", "", "-", "", " ", "")
	key = separators.Replace(key)
	i := slices.IndexFunc(f.names, func(name string) bool { return strings.EqualFold(separators.Replace(name), key) })
	if i < 0 {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", f.names[i])
}
