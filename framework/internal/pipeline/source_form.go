package pipeline

import (
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// formSource fills the fields of an input that are tagged form. It reads the whole body
// before the handler runs, with the larger files going to disk.
type formSource struct{ hasFiles bool }

// form is what a request's form holds.
type form struct {
	parts  formdata.Form
	fields binding.Form
}

// formats ignores inherited types, which are meant for values.
func (s formSource) formats(side *Side) ([]framing.Format, error) {
	types := []string{formdata.URLEncoded, formdata.Multipart}
	if s.hasFiles {
		slices.Reverse(types)
	}
	if side.OwnTypes {
		if i := slices.IndexFunc(side.Types, func(t string) bool { return !slices.Contains(types, t) }); i >= 0 {
			return nil, fmt.Errorf("%s is no type of a form: choose from %q, or read the body into a field named Body", side.Types[i], types)
		}
		types = side.Types
	}
	var formats []framing.Format
	for _, mediaType := range types {
		formats = append(formats, framing.Format{MediaType: mediaType})
	}
	return formats, nil
}

func (formSource) prepare(t *requestType, limits *Limits) (*shape.Shape, error) {
	t.limit.Bytes = limits.BodyBytes
	if t.MediaType == formdata.Multipart {
		t.limit.Bytes = limits.MultipartBytes
	}
	return nil, nil
}

func (s formSource) bind(x *Exchange, input reflect.Value, t *requestType) error {
	x.content.form = new(form)
	if t != nil {
		if err := s.read(x, t, x.content.form); err != nil {
			return err
		}
	}
	return x.route.Operation.Input.ReadForm(input, x.content.form.fields)
}

func (formSource) read(x *Exchange, t *requestType, f *form) error {
	body := rawBody(x)
	if t.MediaType == formdata.URLEncoded {
		text, err := io.ReadAll(body)
		if err != nil {
			return err
		}
		f.fields, err = binding.FormOfText(string(text))
		return err
	}
	limits := formdata.Limits{Parts: x.route.config.Limits.MultipartParts, TextBytes: x.route.config.Limits.BodyBytes}
	err := f.parts.Read(body, negotiation.ContentType(x.Request.Header), limits, x.route.Operation.Input.TakesFormField)
	f.fields = binding.FormOfParts(f.parts.Parts)
	return err
}

// formFields returns none where the body is no form.
func (c *content) formFields() binding.Form {
	if c == nil || c.form == nil {
		return binding.Form{}
	}
	return c.form.fields
}
