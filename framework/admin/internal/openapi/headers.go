package openapi

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/operation"
)

// headers are those of a response, by name.
type headers map[string]header

type header struct {
	Description string             `json:"description,omitempty"`
	Required    bool               `json:"required,omitempty"`
	Schema      *jsonschema.Schema `json:"schema"`
}

func textHeader(doc string) header { return header{Description: doc, Schema: text()} }

// merged returns the headers of both. Of two with one name, in any letter case, the second wins.
func merged(first, second headers) headers {
	all := headers{}
	maps.Copy(all, first)
	for name, described := range second {
		maps.DeleteFunc(all, func(other string, _ header) bool { return strings.EqualFold(other, name) })
		all[name] = described
	}
	return all
}

// optional returns the same headers, with none required.
func (h headers) optional() headers {
	optional := headers{}
	for name, described := range h {
		described.Required = false
		optional[name] = described
	}
	return optional
}

// successHeaders returns those that the result has fields for, or that generated code sets.
func successHeaders(route *operation.Operation) headers {
	all := headers{}
	for _, declared := range route.ResponseHeaders {
		all[declared.Name] = header{Description: declared.Doc, Required: declared.Required, Schema: text()}
	}
	if route.Output == nil {
		return all
	}
	for _, field := range route.Output.Headers {
		// The tag has the name as people write it: ETag, where the canonical form is Etag.
		all[field.Parameter.Name] = header{Description: field.Doc, Required: field.Required, Schema: headerSchema(field)}
	}
	if len(route.Output.Cookies) > 0 {
		all["Set-Cookie"] = textHeader(cookiesDoc(route.Output.Cookies))
	}
	return all
}

func headerSchema(field binding.Parameter) *jsonschema.Schema {
	described, _ := schema.OfParameter(field, schema.Checks{})
	for _, value := range []*jsonschema.Schema{described, described.Items} {
		if value != nil && value.Format == "date-time" {
			value.Format = "http-date"
		}
	}
	return described
}

// cookiesDoc lists cookies in words, since OpenAPI has no other place for those of a response.
func cookiesDoc(cookies []binding.Cookie) string {
	var lines []string
	for _, cookie := range cookies {
		lines = append(lines, strings.TrimSpace("May set the cookie `"+cookie.Name+"`. "+cookie.Doc))
	}
	return strings.Join(lines, "\n\n")
}

// neverReplayed are the statuses of the steps that come before Idempotency-Key is read.
var neverReplayed = []string{"406", "413", "415"}

// commonHeaders returns those that come with errors too.
func commonHeaders(route *operation.Operation, status string) headers {
	all := headers{}
	if route.Deprecated {
		all["Deprecation"] = textHeader(`Says that the route is deprecated: "true", or "@" and the Unix time since when.`)
		all["X-Deprecation"] = textHeader("Why, or what to use instead.")
	}
	if !route.SunsetAt.IsZero() {
		all["Sunset"] = header{
			Description: "When the route will be removed.",
			Schema:      &jsonschema.Schema{Type: "string", Format: "http-date", Examples: []any{route.SunsetAt.UTC().Format(http.TimeFormat)}},
		}
	}
	if route.TakesIdempotencyKey && !slices.Contains(neverReplayed, status) {
		all["Idempotency-Replayed"] = header{
			Description: "True on the answer to an earlier request with the same key.",
			Schema:      &jsonschema.Schema{Type: "boolean"},
		}
	}
	return all
}
