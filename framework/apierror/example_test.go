package apierror_test

import (
	"fmt"

	"github.com/cratewire/cratewire/framework/apierror"
)

func ExampleInvalid() {
	fmt.Println(apierror.Invalid(
		apierror.Detail{Field: "sku", Message: "must not be empty"},
		apierror.Detail{Field: "tags[2]", Message: "is too long"},
	))
	// Output: VALIDATION_ERROR: field 'sku' must not be empty (and 1 more)
}

func ExampleCodeOf() {
	err := fmt.Errorf("reserving stock: %w", apierror.Conflict("sku %s is taken", "LAMP-1"))
	fmt.Println(apierror.CodeOf(err) == apierror.CodeConflict)
	// Output: true
}
