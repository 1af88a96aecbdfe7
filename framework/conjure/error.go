package conjure

import (
	"net/http"

	"github.com/google/uuid"
)

// Error is a Conjure error in its general form.
//
// A client's call returns one, wrapped, for each error that a server reports.
// Where the IR declares that error, [errors.As] finds its generated type too.
//
// A service's method returns a generated error type, an apierror.Error, or this
// type for an error that the IR lacks. An error that it got from a Conjure client
// and returns as it is becomes INTERNAL, so that another service's error does
// not pass for this one's.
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
