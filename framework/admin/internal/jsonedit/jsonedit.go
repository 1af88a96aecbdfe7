// Package jsonedit changes a JSON document through a Go value that may hold only a part
// of it. What the change does not touch keeps its place and its text, which a round trip
// through a map or a struct would lose.
package jsonedit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Apply decodes a document into a T, calls edit, and makes the same change to the document.
func Apply[T any](document []byte, edit func(T) error) ([]byte, error) {
	var value T
	if err := json.Unmarshal(document, &value); err != nil {
		return nil, fmt.Errorf("decoding it into a %T: %w", value, err)
	}
	before, err := json.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("encoding the %T: %w", value, err)
	}
	if err := edit(value); err != nil {
		return nil, err
	}
	after, err := json.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("encoding the %T: %w", value, err)
	}
	return merge(document, before, after), nil
}

// merge returns original with the change that turned before into after. Each is compact
// JSON, but before is nil for a value that the T did not show.
func merge(original, before, after []byte) []byte {
	startWith := func(delimiter string) bool {
		return bytes.HasPrefix(original, []byte(delimiter)) && bytes.HasPrefix(before, []byte(delimiter)) && bytes.HasPrefix(after, []byte(delimiter))
	}
	switch {
	case bytes.Equal(before, after):
		return original
	case startWith("{"):
		return mergeObjects(parseObject(original), parseObject(before), parseObject(after))
	case startWith("["):
		return mergeArrays(parseArray(original), parseArray(before), parseArray(after))
	}
	return after
}

func mergeObjects(original, before, after object) []byte {
	var members [][]byte
	add := func(name string, value []byte) {
		quoted, _ := json.Marshal(name) // Text cannot fail.
		members = append(members, slices.Concat(quoted, []byte(":"), value))
	}
	merged := map[string]bool{}
	for _, name := range original.names {
		key := before.keyFor(name, original)
		merged[key] = true
		switch {
		case after.values[key] != nil:
			add(name, merge(original.values[name], before.values[key], after.values[key]))
		case before.values[key] == nil: // The T has no place for it.
			add(name, original.values[name])
		}
	}
	for _, name := range after.names {
		if !merged[name] && !bytes.Equal(before.values[name], after.values[name]) {
			add(name, after.values[name])
		}
	}
	return join("{", members, "}")
}

// mergeArrays finds an unchanged element wherever it has moved, and a changed one by its place.
func mergeArrays(original, before, after [][]byte) []byte {
	if len(original) != len(before) {
		return join("[", after, "]")
	}
	elements := slices.Clone(after)
	isUsed := make([]bool, len(before))
	var changed []int
	for i, element := range after {
		from := indexUnused(before, isUsed, element, i)
		if from < 0 {
			changed = append(changed, i)
			continue
		}
		isUsed[from] = true
		elements[i] = original[from]
	}
	for _, i := range changed {
		if i < len(before) && !isUsed[i] {
			elements[i] = merge(original[i], before[i], after[i])
		}
	}
	return join("[", elements, "]")
}

// indexUnused returns where an element is that is not used yet, at best at preferred, or -1.
func indexUnused(elements [][]byte, isUsed []bool, wanted []byte, preferred int) int {
	found := -1
	for i, element := range elements {
		if !isUsed[i] && bytes.Equal(element, wanted) && (found < 0 || i == preferred) {
			found = i
		}
	}
	return found
}

func join(open string, parts [][]byte, end string) []byte {
	return slices.Concat([]byte(open), bytes.Join(parts, []byte(",")), []byte(end))
}

// object has the members of a JSON object in their order.
type object struct {
	names  []string
	values map[string]json.RawMessage
}

// keyFor returns the key that o has for a member of the original. That of a struct's
// field with no tag differs in letter case, which encoding/json ignores.
func (o object) keyFor(name string, original object) string {
	if o.values[name] != nil {
		return name
	}
	for _, key := range o.names {
		if strings.EqualFold(key, name) && original.values[key] == nil {
			return key
		}
	}
	return name
}

// parseObject and parseArray take what encoding/json has written, and so cannot fail.
func parseObject(text []byte) object {
	o := object{values: map[string]json.RawMessage{}}
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, _ = decoder.Token()
	for decoder.More() {
		token, _ := decoder.Token()
		name, _ := token.(string)
		var value json.RawMessage
		_ = decoder.Decode(&value)
		o.names = append(o.names, name)
		o.values[name] = value
	}
	return o
}

func parseArray(text []byte) (elements [][]byte) {
	var values []json.RawMessage
	_ = json.Unmarshal(text, &values)
	for _, value := range values {
		elements = append(elements, value)
	}
	return elements
}
