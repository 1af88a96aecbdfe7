package binding

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Reader fills the parameters of one route's input.
type Reader struct {
	plan       *Plan
	positions  []int // by parameter: where a path parameter stands in the path
	readsQuery bool
	// plain is the parameters again, if all are ids in the path.
	plain   []plainID
	isPlain bool
}

// NewReader returns the reader for a path with the given parameters.
func (p *Plan) NewReader(pathParameters []string) (*Reader, error) {
	if p.WholeQuery != nil && !reflect.PointerTo(p.WholeQuery).Implements(reflect.TypeFor[queryUnmarshaler]()) {
		return nil, fmt.Errorf("give *%s the method UnmarshalQuery(url.Values) error", p.WholeQuery)
	}
	r := &Reader{plan: p, readsQuery: p.WholeQuery != nil}
	for _, parameter := range p.Parameters {
		position := slices.Index(pathParameters, parameter.Name)
		if parameter.Source == Path && position < 0 {
			return nil, fmt.Errorf("the input binds the path parameter %q, which the path lacks: add {%[1]s} to the path, or correct the tag", parameter.Name)
		}
		r.positions = append(r.positions, position)
		r.readsQuery = r.readsQuery || parameter.Source == Query
	}
	r.planPlain()
	return r, nil
}

// Read sets every parameter of input, and reports all that are at fault.
func (r *Reader) Read(target *Input, request *http.Request, pathValues []string) error {
	input := reflect.ValueOf(target.Pointer).Elem()
	var query url.Values
	if r.readsQuery && request.URL.RawQuery != "" {
		var err error
		if query, err = url.ParseQuery(request.URL.RawQuery); err != nil {
			return apierror.BadRequest("the query cannot be read: %.200s", err.Error())
		}
	}
	var refusal *apierror.Error
	for i := range r.plan.Parameters {
		parameter := &r.plan.Parameters[i]
		var texts []string
		switch parameter.Source {
		case Path:
			texts = pathValues[r.positions[i]:][:1]
		case Query:
			texts = query[parameter.Name]
		case Header:
			texts = parameter.headerTexts(request)
		case Cookie:
			if cookie, err := request.Cookie(parameter.Name); err == nil {
				texts = []string{cookie.Value}
			}
		}
		if err := parameter.set(input.FieldByIndex(parameter.index), texts); err != nil {
			if apierror.CodeOf(err) != "" {
				return err
			}
			refusal = parameter.addFault(refusal, err)
		}
	}
	if refusal != nil {
		return refusal
	}
	if query == nil || r.plan.WholeQuery == nil {
		return nil
	}
	return r.readWholeQuery(input, query)
}

func (r *Reader) readWholeQuery(input reflect.Value, query url.Values) error {
	err := input.FieldByIndex(r.plan.wholeQueryIndex).Addr().Interface().(queryUnmarshaler).UnmarshalQuery(query)
	if err != nil && apierror.CodeOf(err) == "" {
		return apierror.BadRequest("the query is not valid: %v", err)
	}
	return err
}

// headerTexts follows RFC 9110: several lines are one comma-separated list.
func (p *Parameter) headerTexts(request *http.Request) []string {
	lines := request.Header[p.Name]
	switch {
	case p.Name == "Host":
		return []string{request.Host}
	case p.isList:
		var elements []string
		for element := range strings.SplitSeq(strings.Join(lines, ","), ",") {
			if element = strings.TrimSpace(element); element != "" {
				elements = append(elements, element)
			}
		}
		return elements
	case len(lines) > 1:
		return []string{strings.Join(lines, ", ")}
	}
	return lines
}

func (p *Parameter) set(field reflect.Value, texts []string) error {
	switch {
	case len(texts) == 0 && p.Required:
		return errors.New("is required")
	case len(texts) == 0:
		return nil
	case p.isList:
		field.Set(reflect.MakeSlice(p.Type, len(texts), len(texts)))
		for i, text := range texts {
			if err := p.parse(text, field.Index(i)); err != nil {
				return err
			}
		}
		return nil
	case len(texts) > 1:
		return errors.New("must be given only once")
	case p.isPointer:
		field.Set(reflect.New(p.Type.Elem()))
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

// addFault lists a fault in refusal, whose message is the first fault.
func (p *Parameter) addFault(refusal *apierror.Error, fault error) *apierror.Error {
	if refusal == nil {
		refusal = apierror.BadRequest("%s %v", p, fault)
	}
	refusal.Details = append(refusal.Details, apierror.Detail{Field: p.Name, Message: fault.Error()})
	return refusal
}

// String names the parameter in a message.
func (p *Parameter) String() string {
	if p.Source == Path || p.Source == Query {
		return fmt.Sprintf("%s parameter '%s'", p.Source, p.Name)
	}
	return fmt.Sprintf("%s '%s'", p.Source, p.Name)
}
