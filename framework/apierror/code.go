package apierror

import (
	"net/http"
	"strings"
)

// Code names a kind of failure. Programs match on it; messages may change.
type Code string

// The codes that the framework sends. Any other status gets its reason phrase
// in the same style, such as "GONE", and a service may set codes of its own.
const (
	CodeBadRequest           Code = "BAD_REQUEST"            // 400
	CodeCodec                Code = "CODEC_ERROR"            // 400: the body could not be decoded
	CodeUnauthorized         Code = "UNAUTHORIZED"           // 401
	CodeForbidden            Code = "FORBIDDEN"              // 403
	CodeNotFound             Code = "NOT_FOUND"              // 404
	CodeMethodNotAllowed     Code = "METHOD_NOT_ALLOWED"     // 405
	CodeNotAcceptable        Code = "NOT_ACCEPTABLE"         // 406
	CodeConflict             Code = "CONFLICT"               // 409
	CodePreconditionFailed   Code = "PRECONDITION_FAILED"    // 412
	CodePayloadTooLarge      Code = "PAYLOAD_TOO_LARGE"      // 413
	CodeUnsupportedMediaType Code = "UNSUPPORTED_MEDIA_TYPE" // 415
	CodeValidation           Code = "VALIDATION_ERROR"       // 422
	CodeTooManyRequests      Code = "TOO_MANY_REQUESTS"      // 429
	CodeInternal             Code = "INTERNAL_ERROR"         // 500
	CodeUnavailable          Code = "UNAVAILABLE"            // 503
	CodeGatewayTimeout       Code = "GATEWAY_TIMEOUT"        // 504: the route's timeout passed
)

func codeForStatus(status int) Code {
	switch status {
	case http.StatusRequestEntityTooLarge:
		return CodePayloadTooLarge
	case http.StatusUnprocessableEntity:
		return CodeValidation
	case http.StatusInternalServerError:
		return CodeInternal
	case http.StatusServiceUnavailable:
		return CodeUnavailable
	}
	if phrase := http.StatusText(status); phrase != "" {
		return Code(strings.NewReplacer(" ", "_", "-", "_", "'", "").Replace(strings.ToUpper(phrase)))
	}
	if status < http.StatusInternalServerError {
		return CodeBadRequest
	}
	return CodeInternal
}
