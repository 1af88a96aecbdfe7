package pipeline

import (
	"fmt"
	"io"
	"net/url"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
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

// read also takes a form that middleware has read before, as Echo's CSRF and MethodOverride
// do to find their field. The body is then used up.
func (formSource) read(x *Exchange, t *requestType, f *form) (err error) {
	if t.MediaType == formdata.URLEncoded {
		f.fields, err = readURLEncoded(x, t)
		return err
	}
	limits := formdata.Limits{Parts: x.route.config.Limits.MultipartParts, TextBytes: x.route.config.Limits.BodyBytes}
	isWanted := x.route.Operation.Input.TakesFormField
	parsed := x.Request.MultipartForm
	if parsed != nil && len(parsed.Value)+len(parsed.File) > 0 && !isSealed(x) {
		err = f.parts.Take(parsed, &t.limit, limits, isWanted)
	} else {
		err = f.parts.Read(rawBody(x), negotiation.ContentType(x.Request.Header), limits, isWanted)
	}
	if err != nil {
		return err
	}
	f.fields = binding.FormOfParts(f.parts.Parts)
	return nil
}

func readURLEncoded(x *Exchange, t *requestType) (binding.Form, error) {
	text, err := io.ReadAll(rawBody(x))
	if err != nil {
		return binding.Form{}, err
	}
	parsed := x.Request.PostForm
	if len(text) > 0 || parsed == nil || isSealed(x) {
		return binding.FormOfText(string(text))
	}
	if len(parsed) == 0 && x.Request.ContentLength > 0 {
		return binding.Form{}, apierror.BadRequest("the form was cut off, or cannot be read")
	}
	if textBytes(parsed) > t.limit.Bytes {
		return binding.Form{}, t.limit.Exceeded()
	}
	return binding.FormOfText(parsed.Encode())
}

func textBytes(fields url.Values) (bytes int64) {
	for name, texts := range fields {
		for _, text := range texts {
			bytes += int64(len(name) + len(text))
		}
	}
	return bytes
}

// formFields returns none where the body is no form.
func (c *content) formFields() binding.Form {
	if c == nil || c.form == nil {
		return binding.Form{}
	}
	return c.form.fields
}
