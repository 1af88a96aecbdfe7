package pipeline

import (
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
)

// firstKnown returns the first apierror in err's tree. If that is a 422 with details, it
// gains those of all others like it, as errors.Join leaves them.
func firstKnown(err error) (*apierror.Error, bool) {
	first, ok := errors.AsType[*apierror.Error](err)
	if !ok || !listsInvalidFields(first) {
		return first, ok
	}
	all := appendInvalid(nil, err, map[*apierror.Error]bool{})
	if len(all) < 2 {
		return first, true
	}
	var details []apierror.Detail
	var causes []error
	for _, invalid := range all {
		details = append(details, invalid.Details...)
		causes = append(causes, invalid.Cause)
	}
	return apierror.Invalid(details...).WithCause(errors.Join(causes...)), true
}

func listsInvalidFields(err *apierror.Error) bool {
	return err != nil && err.Status == http.StatusUnprocessableEntity && err.Code == apierror.CodeValidation && len(err.Details) > 0
}

// appendInvalid does not look at an apierror's cause, which is not for the client. A request
// can cause an error for each of its items, so seen is a set.
func appendInvalid(found []*apierror.Error, err error, seen map[*apierror.Error]bool) []*apierror.Error {
	switch err := err.(type) { //nolint:errorlint // This walks the tree itself.
	case *apierror.Error:
		if listsInvalidFields(err) && !seen[err] {
			seen[err] = true
			found = append(found, err)
		}
	case interface{ Unwrap() error }:
		found = appendInvalid(found, err.Unwrap(), seen)
	case interface{ Unwrap() []error }:
		for _, joined := range err.Unwrap() {
			found = appendInvalid(found, joined, seen)
		}
	}
	return found
}
