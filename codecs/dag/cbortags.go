package dag

import (
	"fmt"
	"reflect"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/shape"
)

// checkNoCBORTags refuses a type that holds a struct with cbor tags. The CBOR codec
// would obey them, and IPLD has no integer keys. formOf gives the direction.
func checkNoCBORTags(t reflect.Type, formOf func(*shape.Shape, wire.Format) shape.Form) error {
	seen := map[*shape.Shape]bool{}
	queue := []*shape.Shape{shape.Of(t)}
	for len(queue) > 0 {
		s := queue[0]
		queue = queue[1:]
		if seen[s] || formOf(s, wire.CBOR) != shape.Plain {
			continue
		}
		seen[s] = true
		if s.CBORLayout != nil {
			return fmt.Errorf("%v has cbor tags, which DAG-CBOR and DAG-JSON do not support; use a type with json tags alone", s)
		}
		if s.Elem != nil {
			queue = append(queue, s.Elem)
		}
		for _, field := range s.Fields {
			queue = append(queue, field.Shape)
		}
	}
	return nil
}
