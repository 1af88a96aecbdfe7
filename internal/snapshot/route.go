package snapshot

import (
	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
)

// RefPrefix is what comes before the name of one of a registry's schemas in a $ref.
const RefPrefix = "#/schemas/"

// RulesKeyword lists in a schema the rules that JSON Schema has no words for.
const RulesKeyword = "x-rules"

// Route is one entry of a snapshot. Version 1 has only its descriptor.
type Route struct {
	capabilities.RouteTransportDescriptor
	Contract
}

// Contract is what a route takes and sends, and who may call it. /_admin/routes has the same keys.
type Contract struct {
	SchemaPath     string   `json:"schema_path,omitempty" doc:"The path of a generated route as its .cstack schema has it."`
	CallerRequired bool     `json:"caller_required,omitzero" doc:"Says that an anonymous request gets nothing."`
	Scopes         []string `json:"scopes,omitempty" doc:"Those that the caller needs."`
	Deprecated     bool     `json:"deprecated,omitzero"`

	Parameters          []Parameter `json:"parameters,omitempty"`
	RefusesUnknownQuery bool        `json:"refuses_unknown_query,omitzero" doc:"Says that a query parameter which is not listed is an error."`
	// Body is nil if the route takes none. Result is nil for a plain handler, of whose types nothing is known.
	Body   *Body          `json:"body,omitempty"`
	Result *Result        `json:"result,omitempty"`
	Errors []DefinedError `json:"errors,omitempty" doc:"The route's own, with data."`
}

// Parameter is a value in a path, a query, a header or a cookie. A path's come first, in its order.
type Parameter struct {
	Name     string             `json:"name"`
	In       string             `json:"in" doc:"path, query, header or cookie"`
	Doc      string             `json:"doc,omitempty"`
	Required bool               `json:"required,omitzero"`
	Comma    bool               `json:"comma,omitzero" doc:"Says that a list is also read as a,b."`
	Schema   *jsonschema.Schema `json:"schema"`
}

// Content is what a body holds. Both are nil for raw bytes and for no content.
type Content struct {
	Schema     *jsonschema.Schema `json:"schema,omitempty" doc:"The whole, as one value or as a form."`
	ItemSchema *jsonschema.Schema `json:"item_schema,omitempty" doc:"Each item, as a sequence."`
}

// Body is that of a request.
type Body struct {
	Required           bool `json:"required,omitzero"`
	IgnoresUnknownKeys bool `json:"ignores_unknown_keys,omitzero"`
	Content
}

// Result is the answer to a request that succeeds.
type Result struct {
	Statuses []int       `json:"statuses"`
	Headers  []Parameter `json:"headers,omitempty"`
	Cookies  []string    `json:"cookies,omitempty"`
	Content
}

// DefinedError is an error from apierror.Define.
type DefinedError struct {
	Status int                `json:"status"`
	Code   string             `json:"code"`
	Data   *jsonschema.Schema `json:"data"`
}
