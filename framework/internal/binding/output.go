package binding

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework/route"
	"github.com/cratewire/cratewire/internal/shape"
)

// Output is what a result that embeds [route.Response] says of a response. A server
// writes responses from it, and a client reads them into it. It is never changed.
type Output struct {
	// Statuses are those that its status tag lists, the default first. It is nil with no such tag.
	Statuses []int
	// Headers are sent unless they are zero, or always if Required. Every time is an HTTP date.
	Headers []Parameter
	Cookies []Cookie
	// Body is the shape of the field Body, or of struct{} if there is none.
	Body *shape.Shape

	statusIndex, bodyIndex []int
}

// Cookie is a field that is sent as a line of Set-Cookie.
type Cookie struct {
	Name, Doc string

	index []int
}

var outputs sync.Map // by *shape.Shape, of which a program has a fixed number

// IsOutput reports whether a result is a struct that embeds [route.Response] at any
// depth, or a pointer to one.
func IsOutput(result *shape.Shape) bool {
	return slices.ContainsFunc(result.Indirect().GoFields, func(field *shape.GoField) bool {
		return isMarker(field) || embedsStruct(field) && IsOutput(field.Shape)
	})
}

func isMarker(field *shape.GoField) bool {
	return field.Embedded && field.Shape.Indirect().Type == reflect.TypeFor[route.Response]()
}

// OutputFor returns nil for a result that is only a body. Its error says how to fix the type.
func OutputFor(result *shape.Shape) (*Output, error) {
	if !IsOutput(result) {
		return nil, nil
	}
	if output, found := outputs.Load(result); found {
		return output.(*Output), nil
	}
	output := &Output{Body: shape.For[struct{}]()}
	if err := output.addFields(result.Indirect(), nil); err != nil {
		return nil, err
	}
	outputs.Store(result, output)
	return output, nil
}

func (o *Output) addFields(result *shape.Shape, outer []int) error {
	for _, field := range result.GoFields {
		if err := o.addField(field, append(slices.Clone(outer), field.Index)); err != nil {
			return fmt.Errorf("result field %s: %w", field.Name, err)
		}
	}
	return nil
}

func (o *Output) addField(field *shape.GoField, index []int) error {
	isTagged := field.Status != "" || field.Source == shape.Header || field.Source == shape.Cookie
	switch {
	case isMarker(field):
		return nil
	case isTagged && !field.Exported:
		return errors.New("export it, so that it can be sent")
	case field.Status != "":
		return o.addStatus(field, index)
	case field.Source == shape.Header:
		return o.addHeader(field, index)
	case field.Source == shape.Cookie:
		return o.addCookie(field, index)
	case field.Name == "Body":
		return o.addBody(field, index)
	case embedsStruct(field):
		return o.addFields(field.Shape, index)
	case field.Exported || field.Embedded:
		return errors.New(`it would not be sent: tag it status, header or cookie, as in header:"Location", or move it into a field named Body`)
	}
	return nil
}

func (o *Output) addStatus(field *shape.GoField, index []int) error {
	switch {
	case o.statusIndex != nil:
		return errors.New("a response has one status: remove the other")
	case field.Shape.Type.Kind() != reflect.Int:
		return fmt.Errorf("a status is an int, not %s", field.Shape)
	}
	for text := range strings.SplitSeq(field.Status, ",") {
		status, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || status < http.StatusOK || status >= http.StatusBadRequest {
			return fmt.Errorf(`%q is not the status of a success: list some from 200 to 399, as in status:"200,201"`, text)
		}
		if !slices.Contains(o.Statuses, status) {
			o.Statuses = append(o.Statuses, status)
		}
	}
	o.statusIndex = index
	return nil
}

// reservedHeaders are those that a field would contradict, each with what to do instead.
var reservedHeaders = map[string]string{
	"Content-Length":    "it follows from the body",
	"Content-Type":      "list the types with framework.WithResponseTypes",
	"Set-Cookie":        `use a *http.Cookie tagged cookie:"name"`,
	"Transfer-Encoding": "it follows from the body",
}

func (o *Output) addHeader(field *shape.GoField, index []int) error {
	name := http.CanonicalHeaderKey(field.Parameter.Name)
	option := strings.Join(field.Parameter.Options, ",")
	header := Parameter{GoField: field, Name: name, Required: option != "", index: index}
	switch {
	case !isToken(name):
		return fmt.Errorf(`%q is not the name of a header: write it as in header:"Location"`, name)
	case option != "" && option != "required":
		return fmt.Errorf("the option %q is unknown: the only one is required", option)
	case reservedHeaders[name] != "":
		return fmt.Errorf("a field cannot set %s: %s", name, reservedHeaders[name])
	case name == "Retry-After" && field.Shape.Indirect().Type == reflect.TypeFor[time.Duration]():
		return errors.New("a duration is sent as 1m30s, which no client reads in Retry-After: use an int of seconds, or a time")
	case slices.ContainsFunc(o.Headers, func(other Parameter) bool { return other.Name == name }):
		return fmt.Errorf("another field is sent as the header %s: remove one", name)
	case !header.chooseScalar():
		return fmt.Errorf("%s cannot be a header: use text, a number, a boolean, a time or a type with MarshalText and UnmarshalText", field.Shape)
	}
	if header.holdsTimes() {
		header.scalar.format = formatHTTPDate
	}
	o.Headers = append(o.Headers, header)
	return nil
}

// isToken reports whether name can be that of a header or a cookie, which have one rule.
func isToken(name string) bool { return (&http.Cookie{Name: name}).Valid() == nil }

func (p *Parameter) holdsTimes() bool {
	held := p.Shape
	if p.isPointer || p.isList {
		held = held.Elem
	}
	return held.Type == reflect.TypeFor[time.Time]()
}

func formatHTTPDate(value reflect.Value) (string, error) {
	return value.Interface().(time.Time).UTC().Format(http.TimeFormat), nil
}

func (o *Output) addCookie(field *shape.GoField, index []int) error {
	name := field.Parameter.String()
	switch {
	case field.Shape.Type != reflect.TypeFor[*http.Cookie]():
		return fmt.Errorf("a cookie is a *http.Cookie, not %s", field.Shape)
	case !isToken(name):
		return fmt.Errorf(`%q is not the name of a cookie: write it as in cookie:"session"`, name)
	case slices.ContainsFunc(o.Cookies, func(other Cookie) bool { return other.Name == name }):
		return fmt.Errorf("another field is sent as the cookie %q: remove one", name)
	}
	o.Cookies = append(o.Cookies, Cookie{Name: name, Doc: field.Doc, index: index})
	return nil
}

func (o *Output) addBody(field *shape.GoField, index []int) error {
	switch {
	case o.bodyIndex != nil:
		return errors.New("a response has one body: remove the other")
	case IsOutput(field.Shape):
		return errors.New("it embeds framework.Response too: make it the content alone")
	}
	o.Body = field.Shape
	o.bodyIndex = index
	return nil
}
