package binding

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
)

// Struct returns the addressable struct in a result. It sets a nil pointer to a new one.
func (*Output) Struct(result reflect.Value) reflect.Value {
	if result.Kind() == reflect.Pointer && result.IsNil() {
		result.Set(reflect.New(result.Type().Elem()))
	}
	return reflect.Indirect(result)
}

// BodyIn returns a pointer to the result's Body, or to a struct{} if it has none.
func (o *Output) BodyIn(result reflect.Value) any {
	if o.bodyIndex == nil {
		return new(struct{})
	}
	return result.FieldByIndex(o.bodyIndex).Addr().Interface()
}

// Status returns the result's status, or fallback if that is zero. It fails for one that the
// tag does not list.
func (o *Output) Status(result reflect.Value, fallback int) (int, error) {
	if o.statusIndex == nil {
		return fallback, nil
	}
	status := int(result.FieldByIndex(o.statusIndex).Int())
	if status == 0 {
		status = fallback
	}
	if !slices.Contains(o.Statuses, status) {
		return 0, fmt.Errorf("the result has the status %d, and its tag lists only %v", status, o.Statuses)
	}
	return status, nil
}

// Header returns what the result's fields make of the headers that they name. Lists, Vary and
// cookies are added to the lines in current, and all else replaces them.
func (o *Output) Header(result reflect.Value, current http.Header) (http.Header, error) {
	header := http.Header{}
	for i := range o.Headers {
		field := &o.Headers[i]
		lines, err := field.headerLines(result.FieldByIndex(field.index))
		switch {
		case err != nil:
			return nil, fmt.Errorf("the result's header %s: %w", field.Name, err)
		case len(lines) == 0:
		case field.isList || field.Name == "Vary":
			header[field.Name] = slices.Concat(current[field.Name], lines)
		default:
			header[field.Name] = lines
		}
	}
	lines, err := o.cookieLines(result)
	if len(lines) > 0 {
		header["Set-Cookie"] = slices.Concat(current["Set-Cookie"], lines)
	}
	return header, err
}

func (p *Parameter) headerLines(field reflect.Value) (lines []string, err error) {
	for _, value := range p.values(field) {
		line, err := p.scalar.format(value)
		if err != nil {
			return nil, err
		}
		if strings.ContainsFunc(line, isControl) {
			return nil, fmt.Errorf("%.64q has a line break or another control character", line)
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 && p.Required {
		return nil, errors.New("it is required, and has no value")
	}
	return lines, nil
}

func isControl(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }

func (o *Output) cookieLines(result reflect.Value) (lines []string, err error) {
	for _, field := range o.Cookies {
		held, _ := reflect.TypeAssert[*http.Cookie](result.FieldByIndex(field.index))
		if held == nil {
			continue
		}
		if held.Name != "" && held.Name != field.Name {
			return nil, fmt.Errorf("the result's cookie %q has the name %q: leave that empty", field.Name, held.Name)
		}
		cookie := *held
		cookie.Name = field.Name
		if err := cookie.Valid(); err != nil {
			return nil, fmt.Errorf("the result's cookie %q: %w", field.Name, err)
		}
		lines = append(lines, cookie.String())
	}
	return lines, nil
}
