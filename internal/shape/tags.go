package shape

import (
	"reflect"
	"slices"
	"strings"
)

// GoField is a field as its struct declares it, with its tags parsed. A tag is
// recorded as written: its reader decides whether it is valid.
type GoField struct {
	Name string
	// Owner is the struct that declares the field, and Index its position there.
	Owner  *Shape
	Index  int
	Offset uintptr
	Shape  *Shape

	Exported, Embedded bool

	// Source is empty unless the field is tagged as a parameter. Parameter is that tag.
	Source    Source
	Parameter Tag
	// Body is the body tag. Its Name is the key that holds a sequence.
	Body Tag
	// Default, Rules and Doc are the tags default, validate and doc.
	Default, Rules, Doc string
	// Status is the tag that lists the statuses of a result.
	Status string
	// Binding is the tag in which Gin has the rules.
	Binding string
	// Example is the tag of that name. ReadOnly is set by readOnly:"true", or by swaggo's
	// readonly:"true". Only OpenAPI reads them.
	Example  string
	ReadOnly bool
	// Required is set by the tag required:"true".
	Required bool

	json, cbor Tag
}

// Source is the part of a request that holds a parameter. It is also the name of
// the struct tag.
type Source string

// The sources. A field with several of these tags has the first in this order.
const (
	Path      Source = "path"
	Query     Source = "query"
	Header    Source = "header"
	Cookie    Source = "cookie"
	FormField Source = "form"
)

// Tag is a struct tag of the form "name,option,option". A missing tag is the zero Tag.
type Tag struct {
	Name string
	// Options is nil if the tag has no comma. "name," has one empty option.
	Options []string
}

// Has reports whether the tag has the option.
func (t Tag) Has(option string) bool { return slices.Contains(t.Options, option) }

// Is reports whether the whole tag is name, with no options.
func (t Tag) Is(name string) bool { return t.Name == name && t.Options == nil }

// String returns the tag as it was written.
func (t Tag) String() string { return strings.Join(append([]string{t.Name}, t.Options...), ",") }

func parseTag(text string) Tag {
	name, options, hasOptions := strings.Cut(text, ",")
	if !hasOptions {
		return Tag{Name: name}
	}
	return Tag{Name: name, Options: strings.Split(options, ",")}
}

func newGoField(owner *Shape, field reflect.StructField, shape *Shape) *GoField {
	f := &GoField{
		Name:     field.Name,
		Owner:    owner,
		Index:    field.Index[0],
		Offset:   field.Offset,
		Shape:    shape,
		Exported: field.IsExported(),
		Embedded: field.Anonymous,
		Body:     parseTag(field.Tag.Get("body")),
		Default:  field.Tag.Get("default"),
		Rules:    field.Tag.Get("validate"),
		Status:   field.Tag.Get("status"),
		Binding:  field.Tag.Get("binding"),
		Doc:      field.Tag.Get("doc"),
		Example:  field.Tag.Get("example"),
		ReadOnly: field.Tag.Get("readOnly") == "true" || field.Tag.Get("readonly") == "true",
		Required: field.Tag.Get("required") == "true",
		json:     parseTag(field.Tag.Get("json")),
		cbor:     parseTag(field.Tag.Get("cbor")),
	}
	for _, source := range []Source{Path, Query, Header, Cookie, FormField} {
		if tag, found := field.Tag.Lookup(string(source)); found {
			f.Source = source
			f.Parameter = parseTag(tag)
			break
		}
	}
	return f
}
