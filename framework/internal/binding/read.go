package binding

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/shape"
)

// Reader fills the parameters of one route's input.
type Reader struct {
	plan       *Plan
	positions  []int // by parameter: its place among the path's parameters
	readsQuery bool
}

// NewReader returns the reader for a path with the given parameters.
func (p *Plan) NewReader(pathParameters []string) (*Reader, error) {
	if p.WholeQuery != nil && !implements[queryUnmarshaler](p.WholeQuery) {
		return nil, fmt.Errorf("give *%s the method UnmarshalQuery(url.Values) error", p.WholeQuery)
	}
	r := &Reader{plan: p, readsQuery: p.WholeQuery != nil}
	for _, parameter := range p.Parameters {
		if parameter.Default != "" && parameter.defaults == nil {
			return nil, fmt.Errorf("input field %s: the tag default is not read: add validation.FromTags(), or make the field a pointer and set the default in the handler", parameter.GoField.Name)
		}
		position := slices.Index(pathParameters, parameter.Name)
		if parameter.Source == shape.Path && position < 0 {
			return nil, fmt.Errorf("the input binds the path parameter %q, which the path lacks: add {%[1]s} to the path, or correct the tag", parameter.Name)
		}
		r.positions = append(r.positions, position)
		r.readsQuery = r.readsQuery || parameter.Source == shape.Query
	}
	return r, nil
}

// Read sets every parameter of input, but for the fields of a form. Its error lists all that are wrong.
func (r *Reader) Read(input reflect.Value, request *http.Request, pathValues []string) (err error) {
	var query []queryPair
	if r.readsQuery && request.URL.RawQuery != "" {
		query, err = splitQuery(request.URL.RawQuery)
		if err != nil {
			return err
		}
	}
	var invalid *apierror.Error
	for i := range r.plan.Parameters {
		parameter := &r.plan.Parameters[i]
		if parameter.Source == shape.FormField {
			continue
		}
		texts, err := r.texts(i, request, query, pathValues)
		if err == nil {
			err = parameter.set(input.FieldByIndex(parameter.index), texts)
		}
		if err != nil {
			if apierror.CodeOf(err) != "" {
				return err
			}
			invalid = parameter.addError(invalid, err)
		}
	}
	if invalid != nil {
		return invalid
	}
	if query == nil || r.plan.WholeQuery == nil {
		return nil
	}
	return r.plan.readWholeQuery(input, query)
}

// texts returns what a request has for parameter i.
func (r *Reader) texts(i int, request *http.Request, query []queryPair, pathValues []string) ([]string, error) {
	switch parameter := &r.plan.Parameters[i]; parameter.Source {
	case shape.Path:
		return pathValues[r.positions[i]:][:1], nil
	case shape.Query:
		return r.plan.queryTexts(parameter, query)
	case shape.Header:
		return parameter.headerTexts(request), nil
	default:
		return parameter.cookieTexts(request), nil
	}
}

// VisitSent visits the fields that [Reader.Read] has set from a request. The whole query has no name.
func (r *Reader) VisitSent(input reflect.Value, request *http.Request, pathValues []string, form Form, visit func(name string, s *shape.Shape, field reflect.Value)) {
	query, _ := splitQuery(request.URL.RawQuery) // Read has reported any error that matters.
	for i, parameter := range r.plan.Parameters {
		var texts []string
		if parameter.Source == shape.FormField {
			texts, _ = r.plan.formTexts(&parameter, form)
		} else {
			texts, _ = r.texts(i, request, query, pathValues)
		}
		if len(texts) > 0 {
			visit(parameter.Name, parameter.Shape, input.FieldByIndex(parameter.index))
		}
	}
	if r.plan.WholeQuery != nil && len(query) > 0 {
		visit("", r.plan.WholeQuery, input.FieldByIndex(r.plan.wholeQueryIndex))
	}
}

func (p *Parameter) set(field reflect.Value, texts []string) error {
	if len(texts) == 0 {
		texts = p.defaults
	}
	switch {
	case len(texts) == 0 && p.Required:
		return errors.New("is required")
	case len(texts) == 0:
		return nil
	case p.isList:
		field.Set(reflect.MakeSlice(p.Shape.Type, len(texts), len(texts)))
		for i, text := range texts {
			if err := p.parse(text, field.Index(i)); err != nil {
				return err
			}
		}
		return nil
	case len(texts) > 1:
		return errors.New("must be given only once")
	case p.isPointer:
		field.Set(reflect.New(p.Shape.Elem.Type))
		field = field.Elem()
	}
	return p.parse(texts[0], field)
}

func (p *Parameter) parse(text string, target reflect.Value) error {
	if !utf8.ValidString(text) {
		return errors.New("is not valid UTF-8")
	}
	return p.scalar.parse(text, target)
}

// addError lists err in invalid, whose message is the first error.
func (p *Parameter) addError(invalid *apierror.Error, err error) *apierror.Error {
	if invalid == nil {
		invalid = apierror.BadRequest("%s %v", p, err)
	}
	invalid.Details = append(invalid.Details, apierror.Detail{Field: p.Name, Message: err.Error()})
	return invalid
}

// String names the parameter in a message.
func (p *Parameter) String() string {
	if p.Source == shape.Path || p.Source == shape.Query {
		return fmt.Sprintf("%s parameter '%s'", p.Source, p.Name)
	}
	if p.Source == shape.FormField {
		return fmt.Sprintf("form field '%s'", p.Name)
	}
	return fmt.Sprintf("%s '%s'", p.Source, p.Name)
}
