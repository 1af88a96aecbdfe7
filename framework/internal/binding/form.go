package binding

import (
	"errors"
	"mime/multipart"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/internal/shape"
)

var fileType = reflect.TypeFor[*multipart.FileHeader]()

// HasForm reports whether the body is a form, whose fields are among the parameters.
func (p *Plan) HasForm() bool {
	return slices.ContainsFunc(p.Parameters, func(parameter Parameter) bool { return parameter.Source == shape.FormField })
}

// HasFiles reports whether the form has a field for a file.
func (p *Plan) HasFiles() bool { return slices.ContainsFunc(p.Parameters, Parameter.IsFile) }

// IsFile reports whether the parameter is a file of a form, or a list of them.
func (p Parameter) IsFile() bool { return isFileField(p.GoField) }

func isFileField(field *shape.GoField) bool {
	t := field.Shape
	return field.Source == shape.FormField && (t.Type == fileType || t.Kind == shape.Slice && t.Elem.Type == fileType)
}

// isFormField is false of what an input could always have with a form tag that nothing
// read: a field that is not exported, an embedded struct, and a Body. That is a field of
// the form only if it is a file, or stands beside others.
func (p *Plan) isFormField(field *shape.GoField) bool {
	if field.Name != "Body" {
		return isFormFieldByItself(field)
	}
	return isFileField(field) || hasFormField(p.Shape) && (&Parameter{GoField: field}).chooseScalar()
}

func isFormFieldByItself(field *shape.GoField) bool {
	return field.Source == shape.FormField && field.Exported && field.Name != "Body" && !embedsStruct(field)
}

func hasFormField(input *shape.Shape) bool {
	return slices.ContainsFunc(input.GoFields, func(field *shape.GoField) bool {
		return isFormFieldByItself(field) || embedsStruct(field) && hasFormField(field.Shape)
	})
}

func embedsStruct(field *shape.GoField) bool {
	return field.Embedded && field.Shape.Type.Kind() == reflect.Struct
}

// TakesFormField reports whether a part with this name belongs to a parameter.
func (p *Plan) TakesFormField(name string) bool {
	return slices.ContainsFunc(p.Parameters, func(parameter Parameter) bool {
		_, isItem := itemIndex(name, parameter.Name)
		return parameter.Source == shape.FormField && (name == parameter.Name || isItem)
	})
}

// Form is the fields of a request's form. The zero value has none.
type Form struct{ pairs []queryPair }

// FormOfParts returns those of a multipart form.
func FormOfParts(parts []formdata.Part) (form Form) {
	for _, part := range parts {
		form.pairs = append(form.pairs, queryPair{key: part.Name, escaped: url.QueryEscape(part.Text), file: part.File})
	}
	return form
}

// FormOfText returns those of a URL-encoded form.
func FormOfText(body string) (Form, error) {
	pairs, err := splitQuery(body)
	if err != nil {
		return Form{}, apierror.New(http.StatusRequestEntityTooLarge, "the form has more fields than the limit of %d", maxQueryPairs)
	}
	return Form{pairs}, nil
}

// ReadForm sets every field of input that is tagged form. Its error lists all that are wrong.
func (p *Plan) ReadForm(input reflect.Value, form Form) error {
	var invalid *apierror.Error
	for i := range p.Parameters {
		parameter := &p.Parameters[i]
		if parameter.Source != shape.FormField {
			continue
		}
		err := p.setFormField(parameter, input.FieldByIndex(parameter.index), form)
		if apierror.CodeOf(err) != "" {
			return err
		}
		if err != nil {
			invalid = parameter.addError(invalid, err)
		}
	}
	if invalid != nil {
		return invalid
	}
	return nil
}

func (p *Plan) setFormField(parameter *Parameter, field reflect.Value, form Form) error {
	if parameter.IsFile() {
		return p.setFiles(parameter, field, form)
	}
	texts, err := p.formTexts(parameter, form)
	if err != nil {
		return err
	}
	return parameter.set(field, texts)
}

// formTexts reads a field as a query parameter is read, but for what browsers send: "on"
// for a checkbox, and empty text for an input that was left empty.
func (p *Plan) formTexts(parameter *Parameter, form Form) ([]string, error) {
	pairs, err := p.pairsOf(parameter, form.pairs)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(pairs, func(pair queryPair) bool { return pair.file != nil }) {
		return nil, errors.New("must be text, not a file")
	}
	texts, err := unescapeAll(pairs)
	item := parameter.Shape
	if parameter.isPointer || parameter.isList {
		item = item.Elem
	}
	if item.Kind != shape.String || item.UnmarshalsText {
		texts = slices.DeleteFunc(texts, func(text string) bool { return text == "" })
	}
	for i, text := range texts {
		if item.Kind == shape.Bool && !item.UnmarshalsText && strings.EqualFold(text, "on") {
			texts[i] = "true"
		}
	}
	return texts, err
}

func (p *Plan) setFiles(parameter *Parameter, field reflect.Value, form Form) error {
	pairs, err := p.pairsOf(parameter, form.pairs)
	if err != nil {
		return err
	}
	var files []*multipart.FileHeader
	for _, pair := range pairs {
		switch {
		case pair.file != nil:
			files = append(files, pair.file)
		case pair.escaped != "":
			return errors.New("must be a file, with a file name, in a form of the type " + formdata.Multipart)
		}
	}
	switch {
	case len(files) == 0 && parameter.Required:
		return errors.New("is required")
	case len(files) == 0:
	case parameter.isList:
		field.Set(reflect.ValueOf(files).Convert(field.Type()))
	case len(files) > 1:
		return errors.New("must be given only once")
	default:
		field.Set(reflect.ValueOf(files[0]))
	}
	return nil
}

// writeFiles adds the files of a field to what a client sends.
func (w *Written) writeFiles(parameter *Parameter, field reflect.Value) {
	for _, value := range parameter.values(field) {
		if parameter.isPointer {
			value = value.Addr()
		}
		if file := value.Interface().(*multipart.FileHeader); file != nil {
			w.Form = append(w.Form, formdata.Part{Name: parameter.Name, File: file})
		}
	}
}
