// Package schema describes the tables of a generated store, and checks values against
// their columns. Generated code fills its exported fields, under the names that package
// table gives the types. Fields, relations and models have the schema's names.
package schema

import "github.com/cratewire/cratewire/store/internal/engine"

// DeletedAt is the column that marks a row as soft-deleted.
const DeletedAt = "deleted_at"

// Table is where the rows of a model are kept.
type Table struct {
	Model, Name string
	// Columns are in the order in which a row is read.
	Columns   []Column
	Relations []Relation
	// Uniques has the fields of each unique index but the key's.
	Uniques    [][]string
	SoftDelete bool

	// Audit and Subscribe are set by those attributes, and Emits has the arguments of @@emit.
	Audit, Subscribe bool
	Emits            []string

	// The rule of each action. Nil admits nobody.
	List, Detail, Create, Update, Delete Rule

	links
}

// Column holds a field.
type Column struct {
	Field, Name    string
	Kind           engine.Kind
	List, Optional bool
	Key, Version   bool
	// Variants are those of an enum.
	Variants []string
	// MaxBytes, unless 0, bounds text or bytes that an index must hold.
	MaxBytes int
	// Redacted is "pii" or "sensitive" if audit rows must not have the value.
	Redacted string

	// Claim is the path of the claim from which a new row takes its value.
	Claim string
	// Default is the literal that a new row takes, if the create rule reads it.
	Default any
	// HasDefault says that the database fills the column. A list is else empty.
	HasDefault bool
}

// Type returns the type of the column's values.
func (c *Column) Type() engine.Type { return engine.Type{Kind: c.Kind, List: c.List} }

// Relation leads to the rows of Model whose field Remote equals the field Local.
type Relation struct {
	Field, Model  string
	Local, Remote string
	Many          bool
	ForeignKey    bool
}

// Hop is a relation with its names looked up.
type Hop struct {
	*Relation
	Target   *Table
	From, To *Column
}
