package binding

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"time"

	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/internal/shape"
)

// Written is an input's parameters as text, not yet escaped.
type Written struct {
	Path   map[string]string
	Query  url.Values
	Header http.Header
	Form   []formdata.Part
	// DatesAsRFC3339 has the headers that are HTTP dates once more, for a server
	// that reads only RFC 3339.
	DatesAsRFC3339 http.Header
}

// Write returns the parameters of input, which must be addressable. One that is
// not required is left out where it is zero; a pointer can send a zero.
func (p *Plan) Write(input reflect.Value) (Written, error) {
	written := Written{Path: map[string]string{}, Query: url.Values{}, Header: http.Header{}, DatesAsRFC3339: http.Header{}}
	if err := p.writeWholeQuery(input, written.Query); err != nil {
		return written, err
	}
	for i := range p.Parameters {
		parameter := &p.Parameters[i]
		if parameter.IsFile() {
			written.writeFiles(parameter, input.FieldByIndex(parameter.index))
			continue
		}
		if err := written.add(parameter, parameter.values(input.FieldByIndex(parameter.index))); err != nil {
			return written, fmt.Errorf("%s: %w", parameter, err)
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
	case field.IsZero() && (p.isPointer || !p.isSentWhenZero()):
		return nil
	case p.isPointer:
		field = field.Elem()
	}
	return []reflect.Value{field}
}

// isSentWhenZero also heeds the tag required, which the server may apply.
func (p *Parameter) isSentWhenZero() bool { return p.Required || p.GoField.Required }

func (w *Written) add(parameter *Parameter, values []reflect.Value) (err error) {
	if len(values) == 0 {
		return nil
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i], err = parameter.scalar.format(value)
		if err != nil {
			return err
		}
	}
	name := parameter.Name
	switch {
	case parameter.Source == shape.Path:
		w.Path[name] = texts[0]
	case parameter.CommaSeparated:
		joined, err := joinWithCommas(texts)
		w.Query.Add(name, joined)
		return err
	case parameter.Source == shape.Query:
		w.Query[name] = slices.Concat(w.Query[name], texts)
	case parameter.Source == shape.FormField:
		for _, text := range texts {
			w.Form = append(w.Form, formdata.Part{Name: name, Text: text})
		}
	case parameter.Source == shape.Cookie:
		cookie := &http.Cookie{Name: name, Value: texts[0]}
		if err := cookie.Valid(); err != nil {
			return err
		}
		w.Header.Add("Cookie", cookie.String())
	case parameter.IsHTTPDate():
		w.DatesAsRFC3339[name] = texts
		w.Header.Set(name, values[0].Interface().(time.Time).UTC().Format(http.TimeFormat))
	case texts[0] != "" || parameter.isSentWhenZero() || parameter.isPointer || parameter.isList:
		w.Header[name] = append(w.Header[name], texts...)
		return parameter.checkHeader(texts)
	}
	return nil
}
