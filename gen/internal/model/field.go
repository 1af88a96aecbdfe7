package model

import "github.com/cratewire/cratewire/gen/internal/diag"

// Field is a field of a record or an argument of a procedure. Only fields of
// models and mixins have a Default, a Relation, or a flag other than PII and
// Sensitive; a view's field may also have ID and ServerOnly.
type Field struct {
	Decl
	Type Type

	ID         bool
	Unique     bool
	Version    bool
	ReadOnly   bool // in no input
	ServerOnly bool // in no input and no response
	PII        bool
	Sensitive  bool
	DBEnforce  bool // the database checks @range, @length and @iso4217 too

	Rename     Rename
	Default    *Default
	Relation   *Relation   // set on every model-typed field of a model
	Validators []Validator // in source order; never on a list
}

// InCreate reports whether a model's create input has the field.
func (f *Field) InCreate() bool { return f.writable() && f.Default == nil }

// InUpdate reports whether a model's update input has the field.
func (f *Field) InUpdate() bool { return f.writable() && !f.ID }

// IsFromCaller reports whether a new row takes the field from a claim.
func (f *Field) IsFromCaller() bool { return f.Default != nil && f.Default.Auth != nil }

func (f *Field) writable() bool {
	return !f.ReadOnly && !f.ServerOnly && !f.Version && f.Relation == nil
}

// Default says where a new row's value comes from.
type Default struct {
	Text string // as in the schema, with spacing made regular: `dbgenerated()`, `false`
	Pos  diag.Pos
	Term Term // Text, parsed; nothing has compared it with the field's type

	// Auth is set for auth().path, the one default that the server works out.
	// The field is then a String, Cuid, Int or Boolean. All others are the store's.
	Auth *AuthValue
}

// Term is the argument of a @default, or an item in it.
type Term struct {
	Form  Form
	Text  string // Word: its steps, joined by dots; Quoted: without the quotes; Call: the name
	Items []Term // Bracketed
}

// Form is the way in which a term is written.
type Form int

// The forms.
const (
	Expression Form = iota // none of the others
	Word                   // true, Open, Status.Open
	Quoted                 // "a", 'a'
	Number                 // starts with a digit, or a minus and a digit
	Call                   // now(), with no arguments
	Bracketed              // [1, 2]
)

// Rename is a @rename or @@rename. The zero Rename is none.
type Rename struct {
	From string
	Pos  diag.Pos
}

// Relation links a field of one model to a field of the same type in another.
// It is to-many if the field's type is a list.
type Relation struct {
	Local, Remote      *Field
	OnDelete, OnUpdate string // such as "Cascade"; empty if not given
}

// Validator is one rule for a field's value. Null and absent values pass.
type Validator struct {
	Kind     ValidatorKind
	Min, Max *int64 // Length and Range: inclusive; at least one is set
	Pattern  string // Regex: compiles with package regexp; not anchored
}

// ValidatorKind names a validator.
type ValidatorKind int

// The validators, with the kinds that each can be used on.
const (
	Length  ValidatorKind = iota + 1 // String (code points), Bytes
	Range                            // Int, Decimal
	Regex                            // String
	Email                            // String
	URI                              // String
	ISO4217                          // String
)
