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
	"sync"

	"github.com/cratewire/cratewire/internal/shape"
)

// Plan is what an input struct asks of a request. It is never changed.
type Plan struct {
	Shape      *shape.Shape
	Parameters []Parameter
	// WholeQuery is the field tagged `query:"*"`, or nil.
	WholeQuery *shape.Shape
	// Body is nil if the input has none.
	Body *Body

	wholeQueryIndex []int
}

// Parameter is a field that is bound to text in a request.
type Parameter struct {
	// GoField has the source, the doc, the rules and the shape: a scalar, or a
	// pointer to or a slice of one.
	*shape.GoField
	// Name is the one in the request.
	Name     string
	Required bool
	// CommaSeparated marks a list in the query whose items are written as a,b.
	CommaSeparated bool

	// defaults stands in for a request without the parameter.
	defaults  []string
	index     []int
	scalar    scalar
	isPointer bool
	isList    bool
}

type queryUnmarshaler interface{ UnmarshalQuery(url.Values) error }

type queryMarshaler interface{ MarshalQuery() (url.Values, error) }

func implements[I any](s *shape.Shape) bool {
	return reflect.PointerTo(s.Type).Implements(reflect.TypeFor[I]())
}

var plans sync.Map // by *shape.Shape, of which a program has a fixed number

// For returns the plan of an input type. Its error says how to fix the type.
func For(input *shape.Shape) (*Plan, error) {
	if plan, found := plans.Load(input); found {
		return plan.(*Plan), nil
	}
	if input.Kind == shape.Pointer && input.Elem.Kind == shape.Struct {
		return nil, fmt.Errorf("the input is a pointer: use %s itself", input.Elem)
	}
	if input.Kind != shape.Struct {
		return nil, fmt.Errorf("the input %s is no struct: write struct{ Body %[1]s }, or struct{} for no input", input)
	}
	plan := &Plan{Shape: input}
	if err := plan.addFields(input, nil); err != nil {
		return nil, err
	}
	if plan.HasForm() && plan.Body != nil {
		return nil, errors.New("the input has fields tagged form, and a Body: a request has one body, so remove one of them")
	}
	plans.Store(input, plan)
	return plan, nil
}

// HasRules reports whether a parameter has a validate tag.
func (p *Plan) HasRules() bool {
	return slices.ContainsFunc(p.Parameters, func(parameter Parameter) bool { return parameter.Rules != "" })
}

// InputHeaders returns the canonical names of the headers that are read.
func (p *Plan) InputHeaders() []string {
	var names []string
	for _, parameter := range p.Parameters {
		switch {
		case parameter.Source == shape.Header:
			names = append(names, parameter.Name)
		case parameter.Source == shape.Cookie && !slices.Contains(names, "Cookie"):
			names = append(names, "Cookie")
		}
	}
	return names
}

func (p *Plan) addFields(input *shape.Shape, outer []int) error {
	for _, field := range input.GoFields {
		if err := p.addField(field, append(slices.Clone(outer), field.Index)); err != nil {
			return fmt.Errorf("input field %s: %w", field.Name, err)
		}
	}
	return nil
}

func (p *Plan) addField(field *shape.GoField, index []int) (err error) {
	isParameter := field.Source != "" && (field.Source != shape.FormField || p.isFormField(field))
	switch {
	case isParameter && !field.Exported:
		return errors.New("export it, so that it can be set")
	case field.Source == shape.Query && field.Parameter.Is("*"):
		return p.addWholeQuery(field.Shape, index)
	case isParameter:
		return p.addParameter(field, index)
	case field.Name == "Body" && p.Body != nil:
		return errors.New("a request has one body: remove the other")
	case field.Name == "Body":
		p.Body, err = bodyOfField(field, index)
		return err
	case embedsStruct(field):
		return p.addFields(field.Shape, index)
	case field.Embedded && field.Shape.Kind == shape.Pointer:
		return errors.New("nothing would set it: embed the struct itself, not a pointer to it")
	case field.Exported:
		return errors.New(`nothing would set it: tag it path, query, header, cookie or form, as in query:"name", or move it into a field named Body`)
	}
	return nil
}

func (p *Plan) addWholeQuery(query *shape.Shape, index []int) error {
	switch {
	case p.WholeQuery != nil:
		return errors.New("only one field can take the whole query")
	case !implements[queryUnmarshaler](query) && !implements[queryMarshaler](query):
		return fmt.Errorf("to take the whole query, give *%s the method UnmarshalQuery(url.Values) error", query)
	}
	p.WholeQuery = query
	p.wholeQueryIndex = index
	return nil
}

func (p *Plan) addParameter(field *shape.GoField, index []int) error {
	source := field.Source
	name := field.Parameter.Name
	if source == shape.Header {
		name = http.CanonicalHeaderKey(name)
	}
	tag := field.Parameter
	unknown := slices.IndexFunc(tag.Options, func(option string) bool { return option != "" && option != "required" && option != "comma" })
	switch {
	case name == "":
		return fmt.Errorf(`name the parameter, as in %s:"name"`, source)
	case unknown >= 0:
		return fmt.Errorf("the option %q is unknown: the only ones are required and comma", tag.Options[unknown])
	case p.binds(source, name):
		return fmt.Errorf("another field is bound to the %s parameter %q: remove one", source, name)
	}
	parameter := Parameter{GoField: field, Name: name, Required: tag.Has("required") || source == shape.Path, CommaSeparated: tag.Has("comma"), index: index}
	if !parameter.chooseScalar() {
		return fmt.Errorf("%s cannot be a %s parameter: use text, a number, a boolean or a type with UnmarshalText", field.Shape, source)
	}
	if parameter.CommaSeparated && (source != shape.Query || !parameter.isList) {
		return errors.New("the option comma is for a slice in the query: remove it, or change the field")
	}
	p.Parameters = append(p.Parameters, parameter)
	return nil
}

func (p *Plan) binds(source shape.Source, name string) bool {
	return slices.ContainsFunc(p.Parameters, func(other Parameter) bool { return other.Source == source && other.Name == name })
}

func (p *Parameter) chooseScalar() (ok bool) {
	if p.IsFile() {
		p.isList = p.Shape.Kind == shape.Slice
		p.isPointer = !p.isList
		return true
	}
	p.scalar, ok = scalarFor(p.Shape.Type, p.Source)
	if ok {
		return true
	}
	takesLists := p.Source == shape.Query || p.Source == shape.Header || p.Source == shape.FormField
	p.isPointer = p.Shape.Kind == shape.Pointer
	p.isList = takesLists && p.Shape.Kind == shape.Slice && p.Shape.Elem.Type != reflect.TypeFor[byte]()
	if p.isPointer || p.isList {
		p.scalar, ok = scalarFor(p.Shape.Elem.Type, p.Source)
	}
	return ok
}
