package shape

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// CBORLayout is how a struct with fxamacker/cbor's tags looks in CBOR.
type CBORLayout struct {
	// Fields are named by their cbor tags, or by their json tags where they have none.
	Fields []Field
	// ToArray says that the struct is an array of all its fields, and not a map.
	ToArray bool
}

// cborLayout follows the rules of fxamacker/cbor. What that package would ignore
// or drop in silence is an error here.
func (s *Shape) cborLayout() (*CBORLayout, error) {
	fields, err := s.visibleFields("cbor", cborField)
	if err != nil {
		return nil, err
	}
	for _, field := range fields {
		if path := field.GeneratedPart(); path != nil {
			return nil, fmt.Errorf("%v has cbor tags and embeds the generated type %v; give that field a name", s, path[len(path)-1].Shape)
		}
	}
	// As in fxamacker/cbor, the blank field may be a promoted one.
	blank, _ := s.Type.FieldByName("_")
	options := parseTag(blank.Tag.Get("cbor"))
	return &CBORLayout{Fields: fields, ToArray: options.Has("toarray")}, nil
}

func cborField(f *GoField) (*Field, error) {
	if f.cbor.Is("") { // The json tag applies, but for its option string.
		if f.json.Is("-") {
			return nil, nil
		}
		return newField(f, f.json), nil
	}
	if f.cbor.Is("-") {
		return nil, nil
	}
	if f.Name == "_" {
		if f.cbor.String() != ",toarray" {
			return nil, fmt.Errorf(`has the tag cbor:%q, but the only one for a whole struct is cbor:",toarray"`, f.cbor)
		}
		return nil, nil
	}
	if !f.Exported && !f.embedsStruct() {
		return nil, errors.New("has a cbor tag but is not exported; start its name with a capital")
	}
	for _, option := range f.cbor.Options {
		if !slices.Contains([]string{"", "keyasint", "omitempty", "omitzero"}, option) {
			return nil, fmt.Errorf("has the cbor option %s, but a field can only have keyasint, omitempty and omitzero; remove it", option)
		}
	}
	field := newField(f, f.cbor)
	if f.cbor.Has("keyasint") {
		key, err := strconv.Atoi(f.cbor.Name)
		if err != nil {
			return nil, errors.New(`has the cbor option keyasint, but its name is no integer; write it as cbor:"1,keyasint"`)
		}
		field.Name = strconv.Itoa(key)
		field.IntKey = true
	}
	return field, nil
}

// hasOwnCBORTag reports whether the cbor tag says something that the json tag does not.
func (f *GoField) hasOwnCBORTag() bool {
	if f.cbor.Name != "" && f.cbor.Name != cmp.Or(f.json.Name, f.Name) {
		return true
	}
	return slices.ContainsFunc(f.cbor.Options, func(option string) bool {
		isShared := (option == "omitempty" || option == "omitzero") && f.json.Has(option)
		return option != "" && !isShared
	})
}
