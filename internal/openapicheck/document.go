// Package openapicheck lets the project's tests check real responses against an OpenAPI
// document: their status, headers and body, in JSON and CBOR, whole or item by item.
//
// It is stricter than OpenAPI, since it looks for what a document leaves out: a header or
// a key that is not described is an error. It does not check formats, such as "email".
package openapicheck

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/google/jsonschema-go/jsonschema"
)

// Document is a parsed OpenAPI document. It is safe for concurrent use.
type Document struct {
	paths       []path // the most specific first
	definitions map[string]any
	compiled    sync.Map // of *jsonschema.Resolved by the schema's text
}

type path struct {
	template   string
	pattern    *regexp.Regexp
	operations map[string]*operation // by the method in lower case
}

type operation struct {
	RequestBody json.RawMessage      `json:"requestBody"`
	Responses   map[string]*response `json:"responses"`
}

type response struct {
	Headers   map[string]header `json:"headers"`
	Content   map[string]media  `json:"content"`
	ErrorItem json.RawMessage   `json:"x-cratewire-error-item"`
}

type header struct {
	Required bool            `json:"required"`
	Schema   json.RawMessage `json:"schema"`
}

type media struct {
	Schema     json.RawMessage `json:"schema"`
	ItemSchema json.RawMessage `json:"x-oai-itemSchema"`
}

// Parse reads a document that package admin wrote.
func Parse(text []byte) (*Document, error) {
	var parsed struct {
		Paths      map[string]map[string]*operation `json:"paths"`
		Components struct {
			Schemas map[string]any `json:"schemas"`
		} `json:"components"`
	}
	text = bytes.ReplaceAll(text, []byte(`"#/components/schemas/`), []byte(`"#/$defs/`))
	if err := json.Unmarshal(text, &parsed); err != nil {
		return nil, fmt.Errorf("the OpenAPI document: %w", err)
	}
	d := &Document{definitions: parsed.Components.Schemas}
	closeObjects(d.definitions)
	for _, template := range slices.SortedFunc(maps.Keys(parsed.Paths), bySpecificity) {
		pattern := "^" + quotedParameter.ReplaceAllString(regexp.QuoteMeta(template), "[^/]+") + "$"
		d.paths = append(d.paths, path{template: template, pattern: regexp.MustCompile(pattern), operations: parsed.Paths[template]})
	}
	return d, nil
}

var (
	parameter       = regexp.MustCompile(`\{[^}]*\}`)
	quotedParameter = regexp.MustCompile(`\\\{[^}]*\}`)
)

// bySpecificity puts first the template with more literal text.
func bySpecificity(a, b string) int {
	literalLength := func(template string) int { return len(parameter.ReplaceAllString(template, "")) }
	return cmp.Or(literalLength(b)-literalLength(a), strings.Compare(a, b))
}

// find returns nil if the document has no such operation.
func (d *Document) find(method string, target *url.URL) *operation {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	// An escaped slash does not end a segment.
	decoded, _ := url.PathUnescape(strings.NewReplacer("%2F", "_", "%2f", "_").Replace(target.EscapedPath()))
	for _, candidate := range d.paths {
		if found := candidate.operations[strings.ToLower(method)]; found != nil && candidate.pattern.MatchString(decoded) {
			return found
		}
	}
	return nil
}

// validate takes a value as encoding/json decodes it.
func (d *Document) validate(schema json.RawMessage, value any) error {
	resolved, err := d.compile(schema)
	if err != nil {
		return fmt.Errorf("the schema %s: %w", schema, err)
	}
	return resolved.Validate(value)
}

func (d *Document) compile(text json.RawMessage) (*jsonschema.Resolved, error) {
	if cached, ok := d.compiled.Load(string(text)); ok {
		return cached.(*jsonschema.Resolved), nil
	}
	var root map[string]any
	if err := json.Unmarshal(text, &root); err != nil {
		return nil, err
	}
	closeObjects(root)
	root["$defs"] = d.definitions
	whole, _ := json.Marshal(root) // It came from JSON.
	var schema jsonschema.Schema
	if err := json.Unmarshal(whole, &schema); err != nil {
		return nil, err
	}
	resolved, err := schema.Resolve(nil)
	if err == nil {
		d.compiled.Store(string(text), resolved)
	}
	return resolved, err
}

// closeObjects makes every schema of an object that names keys refuse all others.
func closeObjects(node any) {
	switch node := node.(type) {
	case []any:
		for _, element := range node {
			closeObjects(element)
		}
	case map[string]any:
		for _, member := range node {
			closeObjects(member)
		}
		properties, _ := node["properties"].(map[string]any)
		if node["type"] != nil && len(properties) > 0 && node["additionalProperties"] == nil {
			node["additionalProperties"] = false
		}
	}
}
