package structfields

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"
)

// parse reads a field's tags. An error reads on from the field's name.
func parse(goField reflect.StructField) (Field, error) {
	tag := goField.Tag.Get("json")
	name, options, _ := strings.Cut(tag, ",")
	field := Field{Name: cmp.Or(name, goField.Name), Go: goField, tagged: name != ""}
	if tag == "-" {
		return field, nil
	}
	embedsStruct := goField.Anonymous && Indirect(goField.Type).Kind() == reflect.Struct
	switch {
	case field.tagged && !goField.IsExported() && !embedsStruct:
		return field, errors.New("has a json tag but is not exported; start its name with a capital")
	case strings.ContainsAny(name, "'\"\\`"):
		return field, errors.New("has a quote or backslash in its json name; remove it")
	}
	for option := range strings.SplitSeq(options, ",") {
		switch kind, _, _ := strings.Cut(option, ":"); kind {
		case "omitempty":
			field.OmitEmpty = true
		case "omitzero":
			field.OmitZero = true
		case "string":
			if field.Quoted = true; !canQuote(goField.Type) {
				return field, errors.New("has the json option string, which is for plain numbers and booleans; remove it")
			}
		case "inline", "embed":
			if !embedsStruct || field.tagged {
				return field, fmt.Errorf("has the json option %s, which is not supported; embed a struct instead", option)
			}
		case "format", "case", "nocase", "unknown":
			if option != "case:strict" {
				return field, fmt.Errorf("has the json option %s, which is not supported; remove it, or give the type a MarshalJSON method", option)
			}
		}
	}
	return field, checkCBORTag(field)
}

func canQuote(t reflect.Type) bool {
	if elem, ok := OptionalElem(t); ok {
		t = elem
	}
	t = Indirect(t)
	zero := reflect.Zero(t)
	return zero.CanInt() || zero.CanUint() || zero.CanFloat() || t.Kind() == reflect.Bool
}

// checkCBORTag lets a tag for fxamacker/cbor stand only if it says nothing new.
func checkCBORTag(field Field) error {
	tag := field.Go.Tag.Get("cbor")
	name, options, _ := strings.Cut(tag, ",")
	agrees := name == "" || name == field.Name
	for option := range strings.SplitSeq(options, ",") {
		agrees = agrees && (option == "" || option == "omitempty" && field.OmitEmpty || option == "omitzero" && field.OmitZero)
	}
	if !agrees {
		return fmt.Errorf("has the tag cbor:%q, but json tags name fields in every format; remove it, or give the struct a MarshalCBOR method", tag)
	}
	return nil
}
