// Package model describes a .cstack schema that has passed its checks. Every
// name is resolved to a pointer, mixins are expanded, and lists keep the order
// of the source. Only positions and Doc tell how the file was laid out.
package model

import "github.com/cratewire/cratewire/gen/internal/diag"

// Schema is one checked file.
type Schema struct {
	Transport    Transport
	TransportPos diag.Pos // zero if the schema does not say
	Provider     string   // "postgresql", "sqlite" or "none"; empty without a datasource
	Extensions   []string // "pgvector", "rate_limit"

	Auth       *Record // the shape of auth(); nil without an auth block
	Enums      []*Enum
	Types      []*Record
	Mixins     []*Record
	Models     []*Model
	Views      []*View
	Procedures []*Procedure
}

// Transport is the wire protocol that a schema asks for.
type Transport int

// The transports.
const (
	REST Transport = iota
	RPC
)

// Decl is what everything with a name has. Name holds letters, digits and "_",
// not all of them ASCII, and starts with no digit. Doc is the text of the
// "///" lines before it, joined by "\n".
type Decl struct {
	Name string
	Doc  string
	Pos  diag.Pos
}

// Enum is a closed set of names, sent as text. It has at least one variant.
type Enum struct {
	Decl
	Variants []Decl
}

// Record is a named list of fields: a type, a mixin or the auth block, and the
// core of a model or a view. It may have no fields. A type may refer to itself,
// but not through required fields alone.
type Record struct {
	Decl
	Fields []*Field
}

// Model is a stored record with five routes.
type Model struct {
	Record // the fields of its mixins come first, as copies

	ID      *Field // never nil; a required scalar or enum
	Version *Field // a required Int; nil without @version

	Paged      bool     // @@paged: the list route answers with a Page
	Stream     bool     // @@stream: the list route offers sequences; excludes Paged
	Envelope   Envelope // @@envelope
	SoftDelete bool     // @@soft_delete
	Rename     Rename

	Uniques [][]*Field // the fields of each @@unique
	Indexes []Index

	// Where @@audit, @@emit, @@subscribe and @@retain are; zero if absent.
	Audit, Emit, Subscribe, Retain diag.Pos
	// Events are the arguments of @@emit: "created", "updated" or "deleted".
	Events []string

	// Policies has the rules of each action, with "read" and "all" spread out.
	Policies [len(Actions)]Policy
}

// Index is an @@index.
type Index struct {
	Fields         []*Field
	Using, Opclass string // any text; empty if not given
	Pos            diag.Pos
}

// View is a read-only query. It has no routes.
type View struct {
	// Model has only the record, the policies of List and Detail, and an ID, which
	// is nil with @@no_unique.
	Model
	Sources []*Model

	// The query for PostgreSQL and for SQLite. One of them may be empty.
	ServerSQL, EmbeddedSQL string
	Materialized           bool
}

// Envelope says whether a route's bodies are sealed.
type Envelope int

// The envelope policies.
const (
	EnvelopeDefault Envelope = iota // the schema leaves it to the API
	EnvelopeOptional
	EnvelopeRequired
)

// Procedure is a call with named arguments and one result.
type Procedure struct {
	Decl
	Mutation bool
	Args     []*Field // may have Validators; Doc comes from "/// @param"
	Result   Type

	Status        int    // 200 unless @status says otherwise
	Stream        bool   // @stream; Result is a list
	StreamRequest bool   // @stream_request; Args is one list
	APIVersion    string // a path segment, or empty
	Deprecated    bool
	Deprecation   string // the text of @deprecated, if any; has no control characters
	Isolation     string // "read_committed", "repeatable_read", "serializable" or empty
	NoRateLimit   bool
	NoIdempotency bool // @no_idempotency: the route ignores Idempotency-Key
	Envelope      Envelope

	Policy         Policy
	Authorizations []Authorization
}
