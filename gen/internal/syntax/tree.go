// Package syntax parses the text of a .cstack schema into a tree. It knows the
// shape of the language; what names and attributes mean is left to package check.
package syntax

import "github.com/cratewire/cratewire/gen/internal/diag"

// File is a parsed schema. After an error it holds all that could be read.
type File struct {
	Transports []Name
	Blocks     []*Block
	Procedures []*Procedure
}

// Name is a word and where it is.
type Name struct {
	Text string
	Pos  diag.Pos
}

// Block is a declaration with braces. Its keyword decides which lists it has.
type Block struct {
	Keyword string
	Name    Name
	Doc     string

	Sources    []Name       // view
	Fields     []*Field     // model, type, auth, mixin, view; an enum's variants, with no type
	Attributes []*Attribute // those that belong to no field
	Settings   []Setting    // datasource

	// Broken is set if part of the block could not be read, so that what seems
	// to be missing from it may not be.
	Broken bool
}

// Setting is a `key = value` line.
type Setting struct {
	Key   Name
	Value Expr
}

// Field is a field, an argument or a variant.
type Field struct {
	Name       Name
	Doc        string
	Type       *Type // nil if it could not be read
	Attributes []*Attribute
}

// Type is a reference to a type.
type Type struct {
	Name           Name
	Parameter      *Type // Page<T>
	Size           *Name // Vector(n)
	Optional, List bool
}

// Procedure is a signature and the attributes after it.
type Procedure struct {
	Name       Name
	Doc        string
	Mutation   bool
	Args       []*Field
	Result     *Type // nil if the signature could not be read
	Attributes []*Attribute
}

// Attribute is `@name`, `@@name`, or either with arguments.
type Attribute struct {
	Name Name // with its at signs
	Args []Arg
	Text string // all of it, on one line, with regular spacing

	// Broken is set if its brackets do not match, which has been reported.
	Broken bool
}

// Arg is an argument of an attribute.
type Arg struct {
	Key   Name // empty unless written `key: value` or `key = value`
	Value Expr
	Text  string // the value, with regular spacing
}

// Expr is *Path, *String, *Number, *List, *Operation or *Bad.
type Expr interface{ Start() diag.Pos }

type at struct{ pos diag.Pos }

// Start returns where the expression begins.
func (a at) Start() diag.Pos { return a.pos }

type (
	// Path is one or more steps joined by dots: `true`, `a.b`, `auth().id`.
	Path struct {
		at
		Steps []Step
	}

	// Step is a name, or a call.
	Step struct {
		Name
		Call bool
		Args []Expr
	}

	// String holds the text between quotes as it is, backslashes included.
	String struct {
		at
		Text string
	}

	// Number is anything that starts with a digit, or a minus and a digit.
	Number struct {
		at
		Text string
	}

	// List is `[a, b]`.
	List struct {
		at
		Items []Expr
	}

	// Operation joins two operands with == or !=, or two or more with && or ||.
	Operation struct {
		at
		Operator string
		Operands []Expr
	}

	// Bad is an argument that is no expression. It has not been reported: a
	// default, or an unknown attribute, may hold anything.
	Bad struct {
		at
		Message string
	}
)

// Word returns e's name if e is a lone name.
func Word(e Expr) (string, bool) {
	if path, ok := e.(*Path); ok && len(path.Steps) == 1 && !path.Steps[0].Call {
		return path.Steps[0].Text, true
	}
	return "", false
}
