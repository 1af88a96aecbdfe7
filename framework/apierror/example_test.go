package apierror_test

import (
	"fmt"
	"net/http"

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

func ExampleDefine() {
	type Shortage struct {
		Left int `json:"left"`
	}
	errOutOfStock := apierror.Define[Shortage](http.StatusConflict, "OUT_OF_STOCK")

	// A handler returns this.
	err := errOutOfStock.New(Shortage{Left: 2}, "only %d are left", 2)

	// Its caller, or a client, reads the data.
	if shortage, ok := errOutOfStock.As(err); ok {
		fmt.Println("order at most", shortage.Left)
	}
	// Output: order at most 2
}
