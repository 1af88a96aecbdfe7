// Package binding maps an input struct to the parts of a request. A server
// reads requests into it, and a client writes them from it.
package binding

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Source is the part of a request that holds a parameter. It is also the name
// of the struct tag.
type Source string

// The sources of parameters.
const (
	Path   Source = "path"
	Query  Source = "query"
	Header Source = "header"
	Cookie Source = "cookie"
)

// Plan is what an input struct asks of a request. It is never changed.
type Plan struct {
	Parameters []Parameter
	// WholeQuery is the type of the field tagged `query:"*"`, or nil.
	WholeQuery reflect.Type
	Body       Body
	// HasValidateTags is set where a parameter has rules for Echo's Validator.
	HasValidateTags bool
	// HasValidate is set where the input itself has that method.
	HasValidate bool

	input           reflect.Type
	wholeQueryIndex []int
}

// Parameter is a field that is bound to text in a request.
type Parameter struct {
	Source   Source
	Name     string
	Required bool
	Doc      string
	// Rules is the field's validate tag.
	Rules string
	// Type is the field's: a scalar, or a pointer to or a slice of one.
	Type reflect.Type

	index     []int
	scalar    scalar
	isPointer bool
	isList    bool
}

type queryUnmarshaler interface{ UnmarshalQuery(url.Values) error }

type queryMarshaler interface{ MarshalQuery() (url.Values, error) }

var plans sync.Map // by reflect.Type, of which a program has a fixed number

// For returns the plan of an input type. Its error says how to mend the type.
func For(input reflect.Type) (*Plan, error) {
	if plan, found := plans.Load(input); found {
		return plan.(*Plan), nil
	}
	if input.Kind() == reflect.Pointer && input.Elem().Kind() == reflect.Struct {
		return nil, fmt.Errorf("the input is a pointer: use %s itself", input.Elem())
	}
	if input.Kind() != reflect.Struct {
		return nil, fmt.Errorf("the input %s is no struct: write struct{ Body %[1]s }, or struct{} for no input", input)
	}
	plan := &Plan{input: input, HasValidate: reflect.PointerTo(input).Implements(reflect.TypeFor[interface{ Validate() error }]())}
	if err := plan.addFields(input, nil); err != nil {
		return nil, err
	}
	plans.Store(input, plan)
	return plan, nil
}

// InputHeaders returns the canonical names of the headers that are read.
func (p *Plan) InputHeaders() []string {
	var names []string
	for _, parameter := range p.Parameters {
		switch {
		case parameter.Source == Header:
			names = append(names, parameter.Name)
		case parameter.Source == Cookie && !slices.Contains(names, "Cookie"):
			names = append(names, "Cookie")
		}
	}
	return names
}

func (p *Plan) addFields(input reflect.Type, outer []int) error {
	for field := range input.Fields() {
		field.Index = slices.Concat(outer, field.Index)
		if err := p.addField(field); err != nil {
			return fmt.Errorf("input field %s: %w", field.Name, err)
		}
	}
	return nil
}

func (p *Plan) addField(field reflect.StructField) (err error) {
	source, tag := sourceOf(field)
	switch {
	case source != "" && !field.IsExported():
		return errors.New("export it, so that it can be set")
	case source == Query && tag == "*":
		return p.addWholeQuery(field)
	case source != "":
		return p.addParameter(field, source, tag)
	case field.Name == "Body" && p.Body.Kind != NoBody:
		return errors.New("a request has one body: remove the other")
	case field.Name == "Body":
		p.Body, err = bodyOfField(field)
		return err
	case field.Anonymous && field.Type.Kind() == reflect.Struct:
		return p.addFields(field.Type, field.Index)
	case field.Anonymous && field.Type.Kind() == reflect.Pointer:
		return errors.New("nothing would set it: embed the struct itself, not a pointer to it")
	case field.IsExported():
		return errors.New(`nothing would set it: tag it path, query, header or cookie, as in query:"name", or move it into a field named Body`)
	}
	return nil
}

func sourceOf(field reflect.StructField) (source Source, tag string) {
	for _, source := range []Source{Path, Query, Header, Cookie} {
		if tag, found := field.Tag.Lookup(string(source)); found {
			return source, tag
		}
	}
	return "", ""
}

func (p *Plan) addWholeQuery(field reflect.StructField) error {
	pointer := reflect.PointerTo(field.Type)
	switch {
	case p.WholeQuery != nil:
		return errors.New("only one field can take the whole query")
	case !pointer.Implements(reflect.TypeFor[queryUnmarshaler]()) && !pointer.Implements(reflect.TypeFor[queryMarshaler]()):
		return fmt.Errorf("to take the whole query, give %s the method UnmarshalQuery(url.Values) error", pointer)
	}
	p.WholeQuery, p.wholeQueryIndex = field.Type, field.Index
	return nil
}

func (p *Plan) addParameter(field reflect.StructField, source Source, tag string) error {
	name, option, _ := strings.Cut(tag, ",")
	if source == Header {
		name = http.CanonicalHeaderKey(name)
	}
	switch {
	case name == "":
		return fmt.Errorf(`name the parameter, as in %s:"name"`, source)
	case field.Tag.Get("default") != "":
		return errors.New("the tag default is not read: make the field a pointer, and set the default in the handler")
	case option != "" && option != "required":
		return fmt.Errorf("the option %q is unknown: the only one is required", option)
	case slices.ContainsFunc(p.Parameters, func(other Parameter) bool { return other.Source == source && other.Name == name }):
		return fmt.Errorf("another field is bound to the %s parameter %q: remove one", source, name)
	}
	parameter := Parameter{
		Source: source, Name: name, Required: option != "" || source == Path,
		Doc: field.Tag.Get("doc"), Rules: field.Tag.Get("validate"), Type: field.Type, index: field.Index,
	}
	if !parameter.chooseScalar() {
		return fmt.Errorf("%s cannot be a %s parameter: use text, a number, a boolean or a type with UnmarshalText", field.Type, source)
	}
	p.Parameters = append(p.Parameters, parameter)
	p.HasValidateTags = p.HasValidateTags || parameter.Rules != ""
	return nil
}

func (p *Parameter) chooseScalar() (ok bool) {
	if p.scalar, ok = scalarFor(p.Type); ok {
		return true
	}
	p.isPointer = p.Type.Kind() == reflect.Pointer
	p.isList = p.Type.Kind() == reflect.Slice && p.Type.Elem() != reflect.TypeFor[byte]() && (p.Source == Query || p.Source == Header)
	if p.isPointer || p.isList {
		p.scalar, ok = scalarFor(p.Type.Elem())
	}
	return ok
}
