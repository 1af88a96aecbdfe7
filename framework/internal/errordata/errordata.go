// Package errordata lets the framework read the data type of an apierror.Definition,
// without a public method for it.
package errordata

import "reflect"

// Typed is implemented by the types that embed a [Type], and by no others.
type Typed interface{ dataType() reflect.Type }

// Type holds the type of the data of the definition that embeds it.
type Type struct{ data reflect.Type }

// For returns the Type for data of the type D.
func For[D any]() Type { return Type{data: reflect.TypeFor[D]()} }

func (t Type) dataType() reflect.Type { return t.data }

// TypeOf returns the type of a definition's data.
func TypeOf(definition Typed) reflect.Type { return definition.dataType() }
