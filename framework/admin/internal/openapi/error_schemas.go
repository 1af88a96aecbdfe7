package openapi

import (
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/internal/shape"
)

const errorName = "Error"

// errorForm is one of the ways in which an error is written. Its value ends the names of its schemas.
type errorForm string

const (
	bodyForm    errorForm = errorName
	problemForm errorForm = "Problem"
	rpcForm     errorForm = "RPCError"
	// itemForm ends a sequence.
	itemForm errorForm = "Item"
)

// errorSchemas gathers the schemas of the errors that a document mentions.
type errorSchemas struct {
	named map[string]*jsonschema.Schema
	names map[errorKind]string
	// data has the schemas of the errors' data.
	data *schema.Set
}

// errorKind is all that the schema of an error depends on. One that is not defined has only a form.
type errorKind struct {
	form   errorForm
	code   string
	status int
	data   reflect.Type
}

func newErrorSchemas(data *schema.Set) errorSchemas {
	return errorSchemas{named: map[string]*jsonschema.Schema{}, names: map[errorKind]string{}, data: data}
}

// anyOf returns the schema of an error that is one of those defined, or has another code.
// The latter cannot be ruled out: a handler may return any error with the same status.
// The alternatives exclude each other, but linters do not see that, and would warn of a oneOf.
func (e errorSchemas) anyOf(form errorForm, defined []errorKind) *jsonschema.Schema {
	other := e.refer(errorKind{form: form})
	if len(defined) == 0 {
		return other
	}
	var alternatives []*jsonschema.Schema
	code := &jsonschema.Schema{}
	for _, kind := range defined {
		kind.form = form
		alternatives = append(alternatives, e.refer(kind))
		code.Enum = append(code.Enum, kind.code)
	}
	other.Not = &jsonschema.Schema{Properties: map[string]*jsonschema.Schema{"code": code}}
	return &jsonschema.Schema{AnyOf: append(alternatives, other)}
}

// refer returns a reference to the schema of an error. That of an item is written in place:
// it is used in an extension alone, where tools would take a component for unused and drop it.
func (e errorSchemas) refer(kind errorKind) *jsonschema.Schema {
	if kind.form == itemForm {
		return e.build(kind)
	}
	if e.names[kind] == "" {
		e.names[kind] = schema.FreeName(kind.name(), e.named)
		e.named[e.names[kind]] = e.build(kind)
	}
	return &jsonschema.Schema{Ref: schema.RefPrefix + e.names[kind]}
}

func (e errorSchemas) build(kind errorKind) *jsonschema.Schema {
	object := kind.form.schema()
	if kind.code == "" {
		return object
	}
	setProperty(object, "code", &jsonschema.Schema{Type: "string", Const: new(any(kind.code))})
	if kind.form == problemForm || kind.form == itemForm {
		setProperty(object, "status", &jsonschema.Schema{Type: "integer", Const: new(any(kind.status))})
	}
	setProperty(object, "data", e.data.Of(shape.Of(kind.data), schema.Response))
	return object
}

// name is as in OutOfStockError or OutOfStockProblem.
func (kind errorKind) name() string {
	if kind.code == "" {
		return string(kind.form)
	}
	words := strings.ReplaceAll(kind.code, "_", " ")
	if words == strings.ToUpper(words) {
		words = strings.ToLower(words)
	}
	return schema.PascalCase(strings.TrimSuffix(words, " error")) + string(kind.form)
}

func (form errorForm) schema() *jsonschema.Schema {
	object := &jsonschema.Schema{Type: "object"}
	switch form {
	case bodyForm:
		setProperty(object, "code", describedText("The kind of failure, for programs, such as NOT_FOUND."))
		setProperty(object, "message", describedText("The cause, for people."))
		setProperty(object, "details", detailsSchema())
	case problemForm:
		object.Description = "Problem details, as in RFC 9457."
		setProperty(object, "type", &jsonschema.Schema{Type: "string", Format: "uri-reference"})
		setProperty(object, "title", describedText("The name of the status."))
		setProperty(object, "status", &jsonschema.Schema{Type: "integer"})
		setProperty(object, "detail", describedText("The cause, for people."))
		setProperty(object, "code", describedText("The kind of failure, for programs, such as NOT_FOUND."))
		setProperty(object, "details", detailsSchema())
	case rpcForm:
		setProperty(object, "code", describedText("The kind of failure, for programs, such as not_found."))
		setProperty(object, "message", describedText("The cause, for people."))
		object.Properties["details"] = detailsSchema() // It is left out where there are none.
	case itemForm:
		object.Description = "The last item of a sequence that failed midway."
		setProperty(object, "code", describedText("The kind of failure, for programs, such as not_found."))
		setProperty(object, "message", describedText("The cause, for people."))
	}
	return object
}

func detailsSchema() *jsonschema.Schema {
	detail := &jsonschema.Schema{Type: "object"}
	setProperty(detail, "field", describedText("A path such as tags[2]."))
	setProperty(detail, "message", describedText("What is wrong with the field."))
	return &jsonschema.Schema{Types: []string{"array", "null"}, Items: detail, Description: "The fields that are wrong."}
}

// setProperty adds a required property to an object, or replaces one.
func setProperty(object *jsonschema.Schema, name string, value *jsonschema.Schema) {
	if object.Properties == nil {
		object.Properties = map[string]*jsonschema.Schema{}
	}
	if object.Properties[name] == nil {
		object.PropertyOrder = append(object.PropertyOrder, name)
		object.Required = append(object.Required, name)
	}
	object.Properties[name] = value
}

func describedText(doc string) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "string", Description: doc}
}
