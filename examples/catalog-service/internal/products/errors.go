package products

import (
	"errors"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
)

// takenSKU returns err if it says that a sku is taken, and else nil.
func takenSKU(err error) *apierror.Error {
	failure, ok := errors.AsType[*apierror.Error](err)
	if ok && failure.Code == apierror.CodeConflict && len(failure.Details) == 1 && strings.HasSuffix(failure.Details[0].Field, "sku") {
		return failure
	}
	return nil
}

// nameTakenSKU adds the value to the store's error, which names only the field: in
// this catalog anyone may read it.
func nameTakenSKU(err error, sku string) error {
	if takenSKU(err) != nil {
		return apierror.Conflict("another product has the sku '%s'", sku)
	}
	return err
}
