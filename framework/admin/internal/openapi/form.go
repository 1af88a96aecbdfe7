package openapi

import (
	"cmp"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
)

// formBody describes a body whose fields are parameters of the input.
func (b *builder) formBody(route *operation.Operation) *requestBody {
	body := &requestBody{Content: b.content(route, route.Body, nil)}
	for _, c := range route.Body {
		form, needsFile := b.formSchema(route, c.Format.MediaType == formdata.Multipart)
		body.Required = body.Required || len(form.Required) > 0
		body.Content[c.Format.MediaType] = media{Schema: form}
		if needsFile {
			delete(body.Content, c.Format.MediaType)
		}
	}
	return body
}

// formSchema reports needsFile if a form with no files could never pass.
func (b *builder) formSchema(route *operation.Operation, holdsFiles bool) (form *jsonschema.Schema, needsFile bool) {
	form = &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}}
	for _, field := range route.Input.Parameters {
		if field.Source != shape.FormField {
			continue
		}
		property, required := schema.OfParameter(field, b.checksOf(route))
		if field.IsFile() && !holdsFiles {
			needsFile = needsFile || required
			continue
		}
		property.Description = cmp.Or(field.Doc, property.Description)
		form.Properties[field.Name] = property
		form.PropertyOrder = append(form.PropertyOrder, field.Name)
		if required {
			form.Required = append(form.Required, field.Name)
		}
	}
	return form, needsFile
}
