package shape

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Field is a member of the object that a struct becomes.
type Field struct {
	// Name is the key on the wire.
	Name string
	// GoField has the field's shape, and its default, rules and doc.
	*GoField
	// Path leads from the outer struct through embedded ones, and ends with GoField.
	Path []*GoField
	// OmitEmpty, OmitZero and Quoted are the tag's omitempty, omitzero and string.
	OmitEmpty, OmitZero, Quoted bool
	// IntKey says that the key is the integer that Name holds. Only a [CBORLayout] has such fields.
	IntKey bool

	named bool // by its tag
}

// BehindPointer reports whether the field is promoted through an embedded pointer.
// It is left out when that is nil.
func (f Field) BehindPointer() bool {
	embedded := f.Path[:len(f.Path)-1]
	return slices.ContainsFunc(embedded, func(step *GoField) bool { return step.Shape.Kind == Pointer })
}

// GeneratedPart returns the start of Path, up to the first embedded generated type.
// That type's own code writes and reads the field. It returns nil if there is none.
func (f Field) GeneratedPart() []*GoField {
	for i, step := range f.Path[:len(f.Path)-1] {
		if step.Shape.Indirect().Codec != nil {
			return f.Path[:i+1]
		}
	}
	return nil
}

// ErrNoExportedFields is in the [Shape.Err] of a struct whose state is all unexported.
var ErrNoExportedFields = errors.New("has no exported fields, so its value would be lost; export them, or give it MarshalJSON and UnmarshalJSON methods")

// findFields follows the rules of encoding/json. What that package would drop in
// silence is an error here.
func (s *Shape) findFields() error {
	hasCBORTags := false
	fields, err := s.visibleFields("json", func(f *GoField) (*Field, error) {
		// A cbor tag on a field that is tagged json:"-" does not by itself expose that field.
		hasCBORTags = hasCBORTags || f.hasOwnCBORTag() && !f.json.Is("-")
		return jsonField(f)
	})
	if err != nil {
		return err
	}
	if len(fields) == 0 && slices.ContainsFunc(s.GoFields, isHiddenState) {
		return fmt.Errorf("%v %w", s, ErrNoExportedFields)
	}
	if hasCBORTags {
		s.CBORLayout, err = s.cborLayout()
		if err != nil {
			return err
		}
	}
	s.Fields = fields
	return nil
}

func isHiddenState(f *GoField) bool {
	return !f.Exported && !f.Embedded && f.Shape.Type.Size() > 0 && !f.json.Is("-")
}

// tagReader makes a Field of a Go field, or returns nil for one that is tagged
// "-". Its error continues a sentence that starts with the field's name.
type tagReader func(*GoField) (*Field, error)

// visibleFields returns the fields of s that no other of the same name hides.
func (s *Shape) visibleFields(tagName string, read tagReader) ([]Field, error) {
	all, err := s.collectFields(read, nil)
	if err != nil {
		return nil, err
	}
	ranked := slices.Clone(all)
	slices.SortStableFunc(ranked, byPrecedence)
	winners := make(map[fieldKey]Field, len(all))
	for _, field := range ranked {
		winner, taken := winners[field.key()]
		if !taken {
			winners[field.key()] = field
		} else if byPrecedence(winner, field) == 0 {
			return nil, fmt.Errorf(`%v has two fields named %q; rename one in its %s tag, or tag it %[3]s:"-"`, s, field.Name, tagName)
		}
	}
	return slices.DeleteFunc(all, func(field Field) bool {
		return !slices.Equal(field.Path, winners[field.key()].Path)
	}), nil
}

// fieldKey tells the integer 1 from the text "1".
type fieldKey struct {
	name  string
	isInt bool
}

func (f Field) key() fieldKey { return fieldKey{name: f.Name, isInt: f.IntKey} }

// byPrecedence puts first the field that hides another of the same name.
func byPrecedence(a, b Field) int {
	if order := cmp.Compare(len(a.Path), len(b.Path)); order != 0 || a.named == b.named {
		return order
	}
	if a.named {
		return -1
	}
	return 1
}

// collectFields returns the fields of s, which is embedded by way of outer.
func (s *Shape) collectFields(read tagReader, outer []*GoField) ([]Field, error) {
	if slices.ContainsFunc(outer, func(step *GoField) bool { return step.Owner == s }) {
		return nil, nil
	}
	var fields []Field
	for _, goField := range s.GoFields {
		field, err := read(goField)
		if err != nil {
			return nil, fmt.Errorf("field %s of %v %w", goField.Name, s, err)
		}
		if field == nil {
			continue
		}
		field.Path = append(slices.Clone(outer), goField)
		switch {
		case goField.embedsStruct() && !field.named:
			promoted, err := goField.Shape.Indirect().collectFields(read, field.Path)
			if err != nil {
				return nil, err
			}
			fields = append(fields, promoted...)
		case goField.Exported || field.named:
			fields = append(fields, *field)
		}
	}
	return fields, nil
}

func (f *GoField) embedsStruct() bool { return f.Embedded && f.Shape.Indirect().Kind == Struct }

// newField names a field by a json or cbor tag.
func newField(f *GoField, tag Tag) *Field {
	return &Field{
		Name:      cmp.Or(tag.Name, f.Name),
		GoField:   f,
		OmitEmpty: tag.Has("omitempty"),
		OmitZero:  tag.Has("omitzero"),
		named:     tag.Name != "",
	}
}

func jsonField(f *GoField) (*Field, error) {
	if f.json.Is("-") {
		return nil, nil
	}
	field := newField(f, f.json)
	switch {
	case field.named && !f.Exported && !f.embedsStruct():
		return nil, errors.New("has a json tag but is not exported; start its name with a capital")
	case strings.ContainsAny(f.json.Name, "'\"\\`"):
		return nil, errors.New("has a quote or backslash in its json name; remove it")
	}
	for _, option := range f.json.Options {
		switch name, _, _ := strings.Cut(option, ":"); name {
		case "string":
			if !f.Shape.canBeQuoted() {
				return nil, errors.New("has the json option string, which is for plain numbers and booleans; remove it")
			}
			field.Quoted = true
		case "inline", "embed":
			if !f.embedsStruct() || field.named {
				return nil, fmt.Errorf("has the json option %s, which is not supported; embed a struct instead", option)
			}
		case "format", "case", "nocase", "unknown":
			if option != "case:strict" {
				return nil, fmt.Errorf("has the json option %s, which is not supported; remove it, or give the type a MarshalJSON method", option)
			}
		}
	}
	return field, nil
}

func (s *Shape) canBeQuoted() bool {
	if s.Kind == Optional {
		s = s.Elem
	}
	kind := s.Indirect().Kind
	return kind == Bool || kind == Int || kind == Uint || kind == Float
}
