package tables

import (
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// Table describes a table for either engine. Snapshots hold its JSON form, so a
// change to that needs a new version of their format.
type Table struct {
	Named
	SoftDelete bool      `json:"softDelete,omitempty"`
	Columns    []*Column `json:"columns"`
	Indexes    []Index   `json:"indexes,omitempty"`
}

// Named is what a table and a column share.
type Named struct {
	Name        string `json:"name"`
	RenamedFrom string `json:"renamedFrom,omitempty"`

	// Label is "Post" or "Post.title", and Pos its place. A snapshot has neither.
	Label string   `json:"-"`
	Pos   diag.Pos `json:"-"`
}

// Naming returns n, for code that serves both tables and columns.
func (n *Named) Naming() *Named { return n }

// Column is a column with the constraints that concern it alone.
type Column struct {
	Named
	Type       Type        `json:"type"`
	Key        bool        `json:"key,omitempty"`
	Nullable   bool        `json:"nullable,omitempty"`
	Default    Default     `json:"default,omitzero"` // never FromCaller
	Checks     []Check     `json:"checks,omitempty"` // at most one of a kind
	References []Reference `json:"references,omitempty"`
}

// Type is how a value is stored.
type Type struct {
	Scalar     Scalar `json:"scalar"`
	List       bool   `json:"list,omitempty"`
	Dimensions int    `json:"dimensions,omitempty"`
}

// String returns the type as a schema writes it.
func (t Type) String() string {
	switch {
	case t.List:
		return string(t.Scalar) + "[]"
	case t.Scalar == Vector:
		return fmt.Sprintf("Vector(%d)", t.Dimensions)
	}
	return string(t.Scalar)
}

// Scalar names a stored type as a schema does.
type Scalar string

// The scalars.
const (
	Int      Scalar = "Int"
	Float    Scalar = "Float"
	Decimal  Scalar = "Decimal"
	Boolean  Scalar = "Boolean"
	String   Scalar = "String" // also a Cuid or an enum
	UUID     Scalar = "Uuid"
	DateTime Scalar = "DateTime"
	Bytes    Scalar = "Bytes"
	JSON     Scalar = "Json"
	Vector   Scalar = "Vector"
)

// Check is a CHECK constraint.
type Check struct {
	Name     string    `json:"name"`
	Kind     CheckKind `json:"kind"`
	Variants []string  `json:"variants,omitempty"` // sorted
	Min      *int64    `json:"min,omitempty"`
	Max      *int64    `json:"max,omitempty"`
}

// CheckKind says what a check tests.
type CheckKind string

// The kinds of check.
const (
	EnumCheck     CheckKind = "enum"
	RangeCheck    CheckKind = "range"
	LengthCheck   CheckKind = "length"
	CurrencyCheck CheckKind = "iso4217"
)

// Reference is a foreign key. Its actions are SQL, and empty for NO ACTION.
type Reference struct {
	Name     string `json:"name"`
	Table    string `json:"table"`
	Column   string `json:"column"`
	OnDelete string `json:"onDelete,omitempty"`
	OnUpdate string `json:"onUpdate,omitempty"`
}

// Index is any index but that of the key.
type Index struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Unique  bool     `json:"unique,omitempty"`
	Using   string   `json:"using,omitempty"`
	Opclass string   `json:"opclass,omitempty"`
}
