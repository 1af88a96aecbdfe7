package binding

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"

	"github.com/cratewire/cratewire/internal/shape"
)

// Written is an input's parameters as text, not yet escaped.
type Written struct {
	Path   map[string]string
	Query  url.Values
	Header http.Header
}

// Write returns the parameters of input, which must be addressable. One that is
// not required is left out where it is zero; a pointer can send a zero.
func (p *Plan) Write(input reflect.Value) (Written, error) {
	written := Written{Path: map[string]string{}, Query: url.Values{}, Header: http.Header{}}
	if err := p.writeWholeQuery(input, written.Query); err != nil {
		return written, err
	}
	for i := range p.Parameters {
		parameter := &p.Parameters[i]
		for _, value := range parameter.values(input.FieldByIndex(parameter.index)) {
			text, err := parameter.scalar.format(value)
			if err == nil {
				err = written.add(parameter, text)
			}
			if err != nil {
				return written, fmt.Errorf("%s: %w", parameter, err)
			}
		}
	}
	return written, nil
}

func (p *Plan) writeWholeQuery(input reflect.Value, query url.Values) error {
	if p.WholeQuery == nil {
		return nil
	}
	marshaler, ok := reflect.TypeAssert[queryMarshaler](input.FieldByIndex(p.wholeQueryIndex).Addr())
	if !ok {
		return fmt.Errorf("give %s the method MarshalQuery() (url.Values, error)", p.WholeQuery)
	}
	values, err := marshaler.MarshalQuery()
	maps.Copy(query, values)
	return err
}

func (p *Parameter) values(field reflect.Value) []reflect.Value {
	switch {
	case p.isList:
		values := make([]reflect.Value, field.Len())
		for i := range values {
			values[i] = field.Index(i)
		}
		return values
	case field.IsZero() && (p.isPointer || !p.Required):
		return nil
	case p.isPointer:
		field = field.Elem()
	}
	return []reflect.Value{field}
}

func (w *Written) add(parameter *Parameter, text string) error {
	switch parameter.Source {
	case shape.Path:
		w.Path[parameter.Name] = text
	case shape.Query:
		w.Query.Add(parameter.Name, text)
	case shape.Header:
		if text != "" || parameter.Required || parameter.isPointer {
			w.Header.Add(parameter.Name, text)
		}
	case shape.Cookie:
		cookie := &http.Cookie{Name: parameter.Name, Value: text}
		if err := cookie.Valid(); err != nil {
			return err
		}
		(&http.Request{Header: w.Header}).AddCookie(cookie)
	}
	return nil
}
