package admin

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/admin/internal/jsonedit"
	"github.com/cratewire/cratewire/framework/admin/internal/openapi"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
)

// Option describes the service on the page and in the OpenAPI document.
type Option func(*openapi.Service)

// WithTitle names the service. The default is "API".
func WithTitle(title string) Option {
	return func(s *openapi.Service) { s.Title = title }
}

// WithVersion gives the version of the service's API. The default is "0".
func WithVersion(version string) Option {
	return func(s *openapi.Service) { s.Version = version }
}

// WithDescription introduces the API in the OpenAPI document, in Markdown. The default is none.
func WithDescription(text string) Option {
	return func(s *openapi.Service) { s.Description = text }
}

// WithServer adds a URL at which the API's paths begin, such as "https://api.example.com".
// The description may be empty. By default a served document points to the service that
// serves it, and that of [OpenAPI] to "/".
func WithServer(url, description string) Option {
	if url != "/" {
		url = strings.TrimSuffix(url, "/") // Each path starts with one.
	}
	return func(s *openapi.Service) {
		s.Servers = append(s.Servers, openapi.Server{URL: url, Description: description})
	}
}

// WithTagDescription describes a tag of framework.WithTags, in Markdown. Described tags are
// listed in the order of these options, before the others. By default a tag that has the
// name of a schema, as a model's has, takes the schema's description.
func WithTagDescription(tag, text string) Option {
	return func(s *openapi.Service) {
		s.TagDocs = slices.DeleteFunc(s.TagDocs, func(earlier openapi.Tag) bool { return earlier.Name == tag })
		s.TagDocs = append(s.TagDocs, openapi.Tag{Name: tag, Description: text})
	}
}

// WithBearerScheme says in the OpenAPI document that the API's authenticator takes
// Bearer tokens. It guards nothing. If no option names a scheme, the document has this
// one on the routes that require a caller, and none on the others.
func WithBearerScheme() Option {
	return func(s *openapi.Service) { s.Schemes[openapi.BearerName] = openapi.Bearer() }
}

// WithAPIKeyScheme says in the OpenAPI document that the API's authenticator reads a key or
// a session from the header, query parameter or cookie with this name. It guards nothing.
// If there are several schemes, a caller needs one of them. It panics if in is not
// "header", "query" or "cookie".
func WithAPIKeyScheme(in, name string) Option {
	if in != "header" && in != "query" && in != "cookie" {
		panic(fmt.Sprintf(`admin: a key cannot be in %q: choose "header", "query" or "cookie"`, in))
	}
	return func(s *openapi.Service) {
		s.Schemes[in+schema.PascalCase(name)] = openapi.SecurityScheme{Type: "apiKey", In: in, Name: name}
	}
}

// WithEdit changes the finished OpenAPI document. The document is decoded into a T by
// encoding/json, and what edit changes in that value is changed in the document. All else
// stays as it is and in its order, also what a T has no place for. So T may be a pointer to
// a struct with a few fields, a map[string]any, or a library's model of OpenAPI.
//
// Several edits run in order. They run for each request of a served document, perhaps at
// the same time. An error fails [OpenAPI], or the request with 500. The result is not
// checked. WithEdit panics if edit is nil, or T is neither a pointer nor a map.
func WithEdit[T any](edit func(document T) error) Option {
	if edit == nil {
		panic("admin: the function of WithEdit is nil")
	}
	if t := reflect.TypeFor[T](); t.Kind() != reflect.Pointer && t.Kind() != reflect.Map {
		panic(fmt.Sprintf("admin: changes to a %v would be lost: let the function of WithEdit take a pointer or a map", t))
	}
	return func(s *openapi.Service) {
		s.Edits = append(s.Edits, func(document []byte) ([]byte, error) {
			edited, err := jsonedit.Apply(document, edit)
			if err != nil {
				return nil, fmt.Errorf("admin: editing the OpenAPI document: %w", err)
			}
			return edited, nil
		})
	}
}
