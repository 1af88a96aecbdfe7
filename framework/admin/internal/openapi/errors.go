package openapi

import (
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/errordata"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// errorStatus is all that is known of the errors with one status.
type errorStatus struct {
	causes  []string
	headers headers
	defined []errorKind
}

// errorStatuses are those of one route.
type errorStatuses map[int]*errorStatus

func (s errorStatuses) add(status int, cause string) *errorStatus {
	if s[status] == nil {
		s[status] = &errorStatus{headers: headers{}}
	}
	if !slices.Contains(s[status].causes, cause) {
		s[status].causes = append(s[status].causes, cause)
	}
	return s[status]
}

// errorResponses lists the errors that a route is known to send. Any other comes under "default".
func (b *builder) errorResponses(route *operation.Operation) map[string]response {
	formats := errorFormats(route)
	if !keepsStatuses(route) {
		// Another protocol has a body and statuses of its own.
		sample := route.Errors.Response(apierror.Internal(nil), nil).Body
		body := b.schemas.Of(shape.Of(reflect.TypeOf(sample)), schema.Response)
		described := content{}
		for _, format := range formats {
			described[format.MediaType] = mediaOf(format, body)
		}
		return map[string]response{"default": {Description: "An error.", Content: withEnvelope(route, described)}}
	}
	responses := map[string]response{
		"default": {Description: "Any other error.", Content: withEnvelope(route, b.errorContent(route, formats, nil))},
	}
	statuses := errorStatusesOf(route)
	for _, status := range slices.Sorted(maps.Keys(statuses)) { // Schemas are named in this order.
		known := statuses[status]
		described := withEnvelope(route, b.errorContent(route, formats, known.defined))
		if status == http.StatusNotAcceptable && known.defined == nil {
			described = b.errorContent(route, fallbackFormats(), nil)
		}
		responses[strconv.Itoa(status)] = response{Description: strings.Join(known.causes, " "), Headers: known.headers, Content: described}
	}
	return responses
}

func errorStatusesOf(route *operation.Operation) errorStatuses {
	s := errorStatuses{}
	s.addInputErrors(route)
	s.addCallerErrors(route)
	for _, declared := range route.ErrorStatuses {
		s.add(declared.Status, declared.Doc)
	}
	if route.TakesIdempotencyKey {
		s.addIdempotencyErrors()
	}
	if sendsValidator(route, "ETag") || sendsValidator(route, "Last-Modified") {
		s.add(http.StatusPreconditionFailed, "If-Match or If-Unmodified-Since does not hold.")
	}
	if answersRanges(route) {
		unsatisfiable := s.add(http.StatusRequestedRangeNotSatisfiable, "Range asks for none of the bytes.")
		unsatisfiable.headers["Content-Range"] = textHeader("How many bytes there are, as in bytes */1000.")
		unsatisfiable.headers["Accept-Ranges"] = textHeader("The unit in which Range counts.")
	}
	if route.Timeout > 0 {
		s.add(http.StatusGatewayTimeout, fmt.Sprintf("The work took longer than %v.", route.Timeout))
	}
	for _, kind := range definedErrors(route) {
		known := s.add(kind.status, "The code may be "+kind.code+".")
		known.defined = append(known.defined, kind)
	}
	return s
}

func (s errorStatuses) addInputErrors(route *operation.Operation) {
	s.add(http.StatusNotAcceptable, "Accept allows none of the response types.")
	takesBody := len(route.Descriptor.Capabilities.RequestTypes) > 0
	if takesBody || route.Input != nil && (len(route.Input.Parameters) > 0 || route.Input.WholeQuery != nil) {
		s.add(http.StatusBadRequest, "A parameter or the body cannot be read.")
		s.add(http.StatusUnprocessableEntity, "A value breaks a rule.")
	}
	if takesBody {
		s.add(http.StatusRequestEntityTooLarge, "The body is too large.")
		unsupported := s.add(http.StatusUnsupportedMediaType, "The body's type is not one of the request types.")
		unsupported.headers["Accept"] = textHeader("The request types.")
		unsupported.headers["Accept-Encoding"] = textHeader("The codings that a body may have, if it had another.")
	}
}

func (s errorStatuses) addCallerErrors(route *operation.Operation) {
	if route.Access.NeedsCaller {
		s.add(http.StatusUnauthorized, "The credentials are missing.")
	}
	if route.Authenticates || route.Descriptor.Capabilities.Envelope != capabilities.EnvelopeForbidden {
		s.add(http.StatusUnauthorized, "The credentials or the envelope are not valid.")
	}
	if route.IsAdmin {
		s.add(http.StatusUnauthorized, "The guard does not admit the request.")
	}
	if unauthorized := s[http.StatusUnauthorized]; unauthorized != nil {
		unauthorized.headers["WWW-Authenticate"] = textHeader("How to send credentials.")
	}
	if scopes := route.Access.Scopes; len(scopes) > 0 {
		s.add(http.StatusForbidden, "The caller lacks a scope: the route needs "+strings.Join(scopes, ", ")+".")
	}
}

func (s errorStatuses) addIdempotencyErrors() {
	s.add(http.StatusBadRequest, "Idempotency-Key is not valid, or comes with a sequence.")
	inUse := s.add(http.StatusConflict, "The first request with this Idempotency-Key is still running, or its answer was lost.")
	inUse.headers["Retry-After"] = header{Description: "How many seconds to wait, if the first request is still running.", Schema: &jsonschema.Schema{Type: "integer"}}
	s.add(http.StatusTooManyRequests, "The caller has used too many keys.")
	s.add(http.StatusUnprocessableEntity, "The Idempotency-Key came with another request before.")
}

// keepsStatuses reports whether a route's errors have the framework's statuses and error items.
func keepsStatuses(route *operation.Operation) bool {
	_, isStandard := route.Errors.(errorbody.Standard)
	return isStandard || isRPC(route)
}

// rpcEncoding is that of a schema with transport rpc, which this package cannot import.
type rpcEncoding interface {
	// DefinedCode returns the code that is sent for a defined error.
	DefinedCode(apierror.Code) string
}

func isRPC(route *operation.Operation) bool {
	_, ok := route.Errors.(rpcEncoding)
	return ok
}

// definedErrors returns a route's own errors, with their codes as it sends them.
func definedErrors(route *operation.Operation) []errorKind {
	var kinds []errorKind
	for _, definition := range route.DefinedErrors {
		kind := errorKind{code: string(definition.Code()), status: definition.Status(), data: errordata.TypeOf(definition)}
		if rpc, ok := route.Errors.(rpcEncoding); ok {
			kind.code = rpc.DefinedCode(definition.Code())
		}
		kinds = append(kinds, kind)
	}
	return kinds
}

// errorFormats returns those in which a route sends an error, once it has chosen a response type.
func errorFormats(route *operation.Operation) []framing.Format {
	var formats []framing.Format
	for _, result := range route.Result {
		format := route.Errors.Format(result.Format)
		if format.Codec == nil {
			formats = append(formats, fallbackFormats()...)
		} else {
			formats = append(formats, format)
		}
	}
	return formats
}

func fallbackFormats() []framing.Format {
	return []framing.Format{framing.Formats(codecs.JSON())[0], framing.Formats(codecs.CBOR())[0]}
}

// errorContent has problem details in place of the JSON types, on a route that sends them.
func (b *builder) errorContent(route *operation.Operation, formats []framing.Format, defined []errorKind) content {
	sendsProblems := route.Errors == errorbody.Standard{Problems: true}
	form := bodyForm
	if isRPC(route) {
		form = rpcForm
	}
	described := content{}
	for _, format := range formats {
		if sendsProblems && errorbody.IsJSON(format) {
			described[errorbody.MediaTypeProblem] = media{Schema: b.errors.anyOf(problemForm, defined)}
		} else {
			described[format.MediaType] = mediaOf(format, b.errors.anyOf(form, defined))
		}
	}
	return described
}
