package glue

import (
	"reflect"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/internal/heapsize"
)

// generatedMemory says what generated decode functions allocate themselves, for one
// type and those inside it. They do not report that, so it is worked out from the types.
type generatedMemory struct {
	// emptyMaps has, for an object type, the bytes of the maps that its fields start with.
	emptyMaps map[reflect.Type]int64
	// variants has the bytes of a union's variant by its name. Where unions share a name,
	// it has the largest.
	variants map[string]int64
}

var generatedMemories sync.Map // by reflect.Type, of which a program has a fixed number

func generatedMemoryOf[T any]() *generatedMemory {
	t := reflect.TypeFor[T]()
	found, ok := generatedMemories.Load(t)
	if !ok {
		memory := &generatedMemory{emptyMaps: map[reflect.Type]int64{}, variants: map[string]int64{}}
		memory.add(t, map[reflect.Type]bool{})
		found, _ = generatedMemories.LoadOrStore(t, memory)
	}
	return found.(*generatedMemory)
}

func (m *generatedMemory) add(t reflect.Type, seen map[reflect.Type]bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		m.add(t.Elem(), seen)
	case reflect.Struct:
		if bytes := emptyMapsOf(t); bytes > 0 {
			m.emptyMaps[t] = bytes
		}
		union := isUnion(t)
		for field := range t.Fields() {
			if !field.IsExported() {
				continue
			}
			m.add(field.Type, seen)
			if union && field.Type.Kind() == reflect.Pointer {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				variant := field.Type.Elem()
				m.variants[name] = max(m.variants[name], heapsize.Of(variant)+emptyMapsOf(variant))
			}
		}
	}
}

func emptyMapsOf(t reflect.Type) (bytes int64) {
	if t.Kind() != reflect.Struct {
		return 0
	}
	for field := range t.Fields() {
		if field.Type.Kind() == reflect.Map {
			bytes += heapsize.EmptyMap
		}
		bytes += emptyMapsOf(field.Type)
	}
	return bytes
}

func isUnion(t reflect.Type) bool {
	for field := range t.Fields() {
		if field.Type == reflect.TypeFor[*conjure.UnknownVariant]() {
			return true
		}
	}
	return false
}

// uncounted is for a Decoder that has no limit.
var uncounted generatedMemory

// emptyMapsIn returns the bytes of the maps that a value of T starts with.
func emptyMapsIn[T any](d *Decoder) int64 {
	if len(d.memory.emptyMaps) == 0 {
		return 0
	}
	return d.memory.emptyMaps[reflect.TypeFor[T]()]
}
