package conjure

import (
	"net/http"

	"github.com/google/uuid"
)

// Error is a Conjure error in its general form.
//
// A client's call returns one, wrapped, for each error that a server reports. [errors.As]
// finds the generated type too, if the IR declares the error and its parameters arrive with
// their declared types. The text of a generated error shows only its safe parameters.
//
// A service's method, or a mapper given to framework.WithErrorMapper, may return:
//
//   - a pointer to a generated error, or an *Error for one that the IR lacks. The caller
//     gets its code, name and parameters.
//   - an apierror.Error. The caller gets the code for its status, a name such as
//     "Default:NotFound", and the parameters message and field. The status becomes that of
//     the code: 400 for 422, 403 for 401, and 500 for 412 and 504. A status with no code,
//     such as 405, 429 or 503, is kept, under CUSTOM_CLIENT or CUSTOM_SERVER.
//   - any other error, which is sent as INTERNAL and logged with its instance ID. That
//     includes one from a Conjure client, so that another service's error does not pass
//     for this one's.
type Error struct {
	Code Code
	// Name is a namespace and a name, as in "Recipe:RecipeNotFound". A server
	// fills in an empty one after the code, as in "Default:NotFound".
	Name string
	// InstanceID appears in the server's log too. A server fills in a zero one.
	InstanceID uuid.UUID
	// Parameters has values as [UnknownVariant] describes them.
	Parameters map[string]any
}

// Error returns the code, the name and any instance ID. It leaves out the
// parameters, which need not be safe to log.
func (e *Error) Error() string {
	text := string(e.Code)
	if e.Name != "" {
		text += " " + e.Name
	}
	if e.InstanceID != uuid.Nil {
		text += " (" + e.InstanceID.String() + ")"
	}
	return text
}

// Code is the kind of an error. A client may meet others than those listed here.
type Code string

// The codes of the wire specification, and that of format negotiation.
const (
	CodePermissionDenied      Code = "PERMISSION_DENIED"        // 403
	CodeInvalidArgument       Code = "INVALID_ARGUMENT"         // 400
	CodeNotFound              Code = "NOT_FOUND"                // 404
	CodeConflict              Code = "CONFLICT"                 // 409
	CodeRequestEntityTooLarge Code = "REQUEST_ENTITY_TOO_LARGE" // 413
	CodeFailedPrecondition    Code = "FAILED_PRECONDITION"      // 500
	CodeInternal              Code = "INTERNAL"                 // 500
	CodeTimeout               Code = "TIMEOUT"                  // 500
	CodeCustomClient          Code = "CUSTOM_CLIENT"            // 400
	CodeCustomServer          Code = "CUSTOM_SERVER"            // 500
	CodeUnsupported           Code = "UNSUPPORTED"              // 415
)

// Status returns the HTTP status that a server sends with c: 500 for an unknown code.
func (c Code) Status() int {
	switch c {
	case CodePermissionDenied:
		return http.StatusForbidden
	case CodeInvalidArgument, CodeCustomClient:
		return http.StatusBadRequest
	case CodeNotFound:
		return http.StatusNotFound
	case CodeConflict:
		return http.StatusConflict
	case CodeRequestEntityTooLarge:
		return http.StatusRequestEntityTooLarge
	case CodeUnsupported:
		return http.StatusUnsupportedMediaType
	}
	return http.StatusInternalServerError
}
