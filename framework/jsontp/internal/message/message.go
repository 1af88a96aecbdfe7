// Package message reads and writes jsontp messages: where one ends, and which
// fields it must have. What the fields mean is for its callers.
//
// The error for a bad message is an [apierror.Error], with the status to answer.
package message

import (
	"cmp"
	"net/http"
	"regexp"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/framework/apierror"
)

const version = "1.0"

// Request is a message from a client.
type Request struct {
	Resource string `json:"resource"`
	Method   string `json:"method"`
	Headers  Object `json:"headers"`
	Body     Body   `json:"body"`
}

// Response is a message from a server.
type Response struct {
	Status   Status `json:"status"`
	Resource string `json:"resource"`
	Headers  Object `json:"headers"`
	Body     Body   `json:"body"`
}

// Status is the outcome of a request.
type Status struct {
	Code          int    `json:"code"`
	FormalMessage string `json:"formal-message"`
	HumanMessage  string `json:"human-message"`
	// HTTPCode, an extension, is the handler's status where jsontp asks for another.
	HTTPCode int `json:"http-code,omitzero"`
}

// Body is the body of a message. The zero value is the {} of 100-continue.
type Body struct {
	Content  *string `json:"content,omitzero"`
	Encoding *string `json:"encoding,omitzero"`
	// Base64, an extension, says outright whether Content is base64.
	Base64         *bool    `json:"base64,omitzero"`
	AllowedMethods []string `json:"allowed-methods,omitzero"`
}

type preamble struct {
	Version string `json:"jsontp"`
	Type    string `json:"type"`
}

// Encode returns the request as one line of JSON.
func (r *Request) Encode() ([]byte, error) { return encode("request", r) }

// Encode returns the response as one line of JSON.
func (r *Response) Encode() ([]byte, error) { return encode("response", r) }

func encode[T Request | Response](messageType string, fields *T) ([]byte, error) {
	message := struct {
		preamble
		Fields *T `json:",embed"` //nolint:staticcheck // An option of json v2.
	}{preamble{Version: version, Type: messageType}, fields}
	line, err := json.Marshal(message, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	return append(line, '\n'), err
}

// ParseRequest checks the fields of a request, except those of its body, which
// 100-continue does without. With an error it still returns the resource, if
// there was one, for the error response to name.
func ParseRequest(object Object) (request Request, body Object, err error) {
	err = cmp.Or(
		checkPreamble(object, "request"),
		require(object, "resource", "a string", &request.Resource),
		require(object, "method", "a string", &request.Method),
		require(object, "headers", "an object", &request.Headers),
		require(object, "body", "an object", &body),
	)
	return request, body, err
}

// ParseBody checks the fields of a body.
func ParseBody(object Object) (body Body, err error) {
	err = cmp.Or(
		require(object, "content", "a string", &body.Content),
		require(object, "encoding", "a string", &body.Encoding),
	)
	// The spec leaves other keys to the sender, so one of another type is not ours.
	if require(object, "base64", "a boolean", &body.Base64) != nil {
		body.Base64 = nil
	}
	if require(object, "allowed-methods", "an array", &body.AllowedMethods) != nil {
		body.AllowedMethods = nil
	}
	return body, err
}

// ParseResponse checks the fields of a response that a client depends on.
func ParseResponse(object Object) (Response, error) {
	var response Response
	var body Object
	err := cmp.Or(
		checkPreamble(object, "response"),
		require(object, "status", "an object with a code and two messages", &response.Status),
		require(object, "headers", "an object", &response.Headers),
		require(object, "body", "an object", &body),
	)
	switch code := response.Status.Code; {
	case err != nil, code == http.StatusContinue:
	case code < http.StatusOK || code > 599:
		err = apierror.BadRequest("the status code %d is not valid", code)
	case len(body) > 0: // An error that answers a 100-continue may have the body {}.
		response.Body, err = ParseBody(body)
	}
	return response, err
}

var versionPattern = regexp.MustCompile(`^([0-9]+)\.[0-9]+(-rc[0-9]+)?$`)

func checkPreamble(object Object, wantType string) error {
	var got preamble
	if err := require(object, "jsontp", "a string", &got.Version); err != nil {
		return err
	}
	switch match := versionPattern.FindStringSubmatch(got.Version); {
	case match == nil:
		return apierror.BadRequest(`"jsontp" must be a version such as %q, not %.40q`, version, got.Version)
	case match[1] != "1":
		return apierror.New(http.StatusHTTPVersionNotSupported, "jsontp version %.40s is not supported; use %s", got.Version, version)
	}
	if err := require(object, "type", "a string", &got.Type); err != nil {
		return err
	}
	if got.Type != wantType {
		return apierror.BadRequest(`"type" must be %q, not %.40q`, wantType, got.Type)
	}
	return nil
}

func require[T any](object Object, name, shape string, target *T) error {
	value, ok := object[name]
	if !ok {
		return apierror.BadRequest("the required field %q is missing", name)
	}
	if value.Kind() == 'n' || json.Unmarshal(value, target) != nil {
		return apierror.BadRequest("%q must be %s", name, shape)
	}
	return nil
}
