package openapi

import (
	"reflect"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

const (
	errorName   = "Error"
	problemName = "Problem"
)

// failures lists the errors that the framework can send on a route. The
// handler's own errors come under "default".
func (b *builder) failures(route *operation.Operation) map[string]response {
	body := &jsonschema.Schema{Ref: schema.RefPrefix + errorName}
	if !hasStandardErrors(route) {
		// Another protocol has a body and statuses of its own.
		sample := route.Errors.Response(apierror.Internal(nil), nil).Body
		return map[string]response{"default": {"An error.", errorContent(route, b.schemas.Of(shape.Of(reflect.TypeOf(sample)), schema.Response))}}
	}
	declared := route.Descriptor.Capabilities
	negotiated := b.withProblems(route, errorContent(route, body))
	failures := map[string]response{
		"406":     {"Accept allows none of the response types.", b.withProblems(route, fallbackContent(body))},
		"default": {"Any other error.", negotiated},
	}
	takesBody := len(declared.RequestTypes) > 0
	if takesBody || route.Input != nil && (len(route.Input.Parameters) > 0 || route.Input.WholeQuery != nil) {
		failures["400"] = response{"A parameter or the body cannot be read.", negotiated}
		failures["422"] = response{"A value breaks a rule.", negotiated}
	}
	if takesBody {
		failures["413"] = response{"The body is too large.", negotiated}
		failures["415"] = response{"The body's type is not one of the request types.", negotiated}
	}
	if route.Authenticates || declared.Envelope != capabilities.EnvelopeForbidden {
		failures["401"] = response{"The credentials or the envelope are not valid.", negotiated}
	}
	return failures
}

func hasStandardErrors(route *operation.Operation) bool {
	_, isStandard := route.Errors.(errorbody.Standard)
	return isStandard
}

// withProblems puts problem details in place of the JSON types, on a route that sends them.
func (b *builder) withProblems(route *operation.Operation, described content) content {
	if route.Errors != (errorbody.Standard{Problems: true}) {
		return described
	}
	for _, mediaType := range []string{codecs.MediaTypeJSON, framing.MediaTypeNDJSON, framing.MediaTypeEventStream} {
		if _, isOffered := described[mediaType]; isOffered {
			delete(described, mediaType)
			described[errorbody.MediaTypeProblem] = media{Schema: &jsonschema.Schema{Ref: schema.RefPrefix + problemName}}
			b.Components.Schemas[problemName] = problemSchema()
		}
	}
	return described
}

func problemSchema() *jsonschema.Schema {
	problem := errorSchema()
	problem.Description = "Problem details, as in RFC 9457."
	problem.Properties["type"] = &jsonschema.Schema{Type: "string", Format: "uri-reference"}
	problem.Properties["title"] = &jsonschema.Schema{Type: "string", Description: "The name of the status."}
	problem.Properties["status"] = &jsonschema.Schema{Type: "integer"}
	problem.Properties["detail"] = problem.Properties["message"]
	delete(problem.Properties, "message")
	problem.PropertyOrder = []string{"type", "title", "status", "detail", "code", "details"}
	problem.Required = problem.PropertyOrder
	return problem
}

func errorContent(route *operation.Operation, body *jsonschema.Schema) content {
	described := content{}
	for _, result := range route.Result {
		format := route.Errors.Format(result.Format)
		if format.Codec == nil {
			return fallbackContent(body)
		}
		described[format.MediaType] = mediaOf(format, body)
	}
	return described
}

func fallbackContent(body *jsonschema.Schema) content {
	return content{codecs.MediaTypeJSON: {Schema: body}, codecs.MediaTypeCBOR: {Schema: body}}
}

func errorSchema() *jsonschema.Schema {
	text := func(doc string) *jsonschema.Schema { return &jsonschema.Schema{Type: "string", Description: doc} }
	object := func(properties map[string]*jsonschema.Schema, order ...string) *jsonschema.Schema {
		return &jsonschema.Schema{Type: "object", Properties: properties, PropertyOrder: order, Required: order}
	}
	detail := object(map[string]*jsonschema.Schema{
		"field":   text("A path such as tags[2]."),
		"message": text("What is wrong with the field."),
	}, "field", "message")
	return object(map[string]*jsonschema.Schema{
		"code":    text("The kind of failure, for programs, such as NOT_FOUND."),
		"message": text("The cause, for people."),
		"details": {Types: []string{"array", "null"}, Items: detail, Description: "The fields at fault."},
	}, "code", "message", "details")
}
