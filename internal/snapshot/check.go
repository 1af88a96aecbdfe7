package snapshot

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// checkKeys keeps a missing or mistyped key from reading as "none", which would
// hide a change.
func checkKeys(data []byte) error {
	var keys struct {
		Routes *[]struct {
			Capabilities map[string]any `json:"capabilities"`
		} `json:"routes"`
	}
	if err := decode(data, &keys); err != nil || keys.Routes == nil {
		return cmp.Or(err, errors.New(`it has no list under "routes"`))
	}
	for i, route := range *keys.Routes {
		for _, key := range []string{"request_types", "response_types", "default_response_type", "envelope"} {
			if _, found := route.Capabilities[key]; !found {
				return fmt.Errorf("routes[%d] lacks capabilities.%s", i, key)
			}
		}
	}
	return nil
}

func (s *Snapshot) check() error {
	seen := map[string]int{}
	for i := range s.Routes {
		route := &s.Routes[i]
		if err := cmp.Or(checkDescriptor(&route.RouteTransportDescriptor), s.checkSchemas(route.schemas())); err != nil {
			return fmt.Errorf("routes[%d] %w", i, err)
		}
		if _, err := pathpattern.Parse(cmp.Or(route.SchemaPath, "/")); err != nil {
			return fmt.Errorf("routes[%d] has the schema_path %q: %w", i, route.SchemaPath, err)
		}
		key := identity(route)
		if first, twice := seen[key]; twice {
			return fmt.Errorf("routes[%d] and routes[%d] are both %s %s", first, i, route.Method, route.Path)
		}
		seen[key] = i
	}
	for _, name := range slices.Sorted(maps.Keys(s.Schemas)) {
		if err := s.checkSchemas([]*jsonschema.Schema{s.Schemas[name]}); err != nil {
			return fmt.Errorf("the schema %q %w", name, err)
		}
	}
	return nil
}

func checkDescriptor(route *capabilities.RouteTransportDescriptor) error {
	if method, _, err := pathpattern.Split(route.Method); err != nil || method != route.Method {
		return fmt.Errorf("has the method %q, not one such as GET", route.Method)
	}
	if _, err := pathpattern.Parse(route.Path); err != nil {
		return fmt.Errorf("has the path %q: %w", route.Path, err)
	}
	switch declared := route.Capabilities; declared.Envelope {
	case capabilities.EnvelopeForbidden, capabilities.EnvelopeOptional, capabilities.EnvelopeRequired:
		return nil
	default:
		return fmt.Errorf("has the envelope %q, not forbidden, optional or required", declared.Envelope)
	}
}

// schemas returns those that the contract must have, and the others that it has.
func (c *Contract) schemas() (all []*jsonschema.Schema) {
	parameters := c.Parameters
	var contents []Content
	if c.Body != nil {
		contents = append(contents, c.Body.Content)
	}
	if c.Result != nil {
		contents = append(contents, c.Result.Content)
		parameters = slices.Concat(parameters, c.Result.Headers)
	}
	for _, content := range contents {
		all = append(all, present(content.Schema, content.ItemSchema)...)
	}
	for _, parameter := range parameters {
		all = append(all, parameter.Schema)
	}
	for _, defined := range c.Errors {
		all = append(all, defined.Data)
	}
	return all
}

func present(schemas ...*jsonschema.Schema) []*jsonschema.Schema {
	return slices.DeleteFunc(schemas, func(schema *jsonschema.Schema) bool { return schema == nil })
}

// checkSchemas refuses a hole, which would read as any value and so hide a change.
func (s *Snapshot) checkSchemas(schemas []*jsonschema.Schema) error {
	for _, schema := range schemas {
		if schema == nil {
			return errors.New("lacks a schema")
		}
		if schema.Ref != "" && s.Schemas[strings.TrimPrefix(schema.Ref, RefPrefix)] == nil {
			return fmt.Errorf("refers to %q, which is not among the schemas", schema.Ref)
		}
		within := slices.Concat(schema.AllOf, schema.AnyOf, schema.OneOf, slices.Collect(maps.Values(schema.Properties)),
			present(schema.Items, schema.AdditionalProperties, schema.PropertyNames))
		if err := s.checkSchemas(within); err != nil {
			return err
		}
	}
	return nil
}
