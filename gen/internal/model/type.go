package model

import "fmt"

// Type is the type of a field, an argument or a result.
type Type struct {
	Kind           Kind
	Optional, List bool // never both

	Enum       *Enum   // KindEnum
	Record     *Record // KindRecord
	Model      *Model  // KindModel, KindFindMany
	Item       *Type   // KindPage: a plain KindRecord or KindModel
	Dimensions int     // KindVector
}

// IsText reports whether t, without its modifier, is a String, a Cuid or an enum.
func (t Type) IsText() bool { return t.Kind == KindString || t.Kind == KindCuid || t.Kind == KindEnum }

// Kind is a type without its modifier.
type Kind int

// The kinds. Those up to KindVector are the scalars.
const (
	KindInvalid Kind = iota // not in a checked schema
	KindInt
	KindFloat
	KindDecimal
	KindBoolean
	KindString
	KindCuid
	KindUUID
	KindDateTime
	KindBytes
	KindJSON
	KindVector // not in a list or a procedure's signature
	KindEnum
	KindRecord    // a declared type; not a field of a model
	KindModel     // in a model, a relation
	KindPage      // only as a result, with no modifier
	KindPageInput // only as an argument; not a list
	KindFindMany  // only as an argument; not a list
)

// String returns the name of a built-in kind as a schema writes it.
func (k Kind) String() string {
	return [...]string{
		"invalid", "Int", "Float", "Decimal", "Boolean", "String", "Cuid", "Uuid", "DateTime", "Bytes", "Json",
		"Vector", "enum", "type", "model", "Page", "PageInput", "FindMany",
	}[k]
}

// String returns the type as a schema writes it.
func (t Type) String() string {
	name := t.Kind.String()
	switch t.Kind {
	case KindVector:
		name = fmt.Sprintf("Vector(%d)", t.Dimensions)
	case KindEnum:
		name = t.Enum.Name
	case KindRecord:
		name = t.Record.Name
	case KindModel:
		name = t.Model.Name
	case KindPage:
		name = fmt.Sprintf("Page<%s>", t.Item)
	case KindFindMany:
		name = fmt.Sprintf("FindMany<%s>", t.Model.Name)
	}
	switch {
	case t.Optional:
		return name + "?"
	case t.List:
		return name + "[]"
	}
	return name
}
