package cstack

import "github.com/cratewire/cratewire/framework/cstack/internal/listquery"

// Selection says which fields of a row of M a response has, and which related rows
// come with it. [Select] makes one. The zero value is all fields and no related row.
//
// A client leaves the fields that were not selected at zero. The generated store
// always fills them all.
type Selection[M any] listquery.Selection

// Selector is a part of a [Selection]: a [Field], a [ToOne], a [ToMany] or another Selection.
type Selector[M any] interface{ selection() Selection[M] }

// Select includes the relations among parts, and trims a row to the fields among
// them. If there is no field among them, the row keeps all of its own.
func Select[M any](parts ...Selector[M]) Selection[M] {
	var all listquery.Selection
	for _, part := range parts {
		all = all.Merged(listquery.Selection(part.selection()))
	}
	return Selection[M](all)
}

//nolint:unused // The linter misses a call through a generic interface.
func (s Selection[M]) selection() Selection[M] { return s }

//nolint:unused // The linter misses a call through a generic interface.
func (f Field[M, T]) selection() Selection[M] { return Selection[M](listquery.Only(string(f))) }
