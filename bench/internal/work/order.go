package work

import "fmt"

// Order has the same rules twice: in the tags validate and required for Cratewire, and
// in Huma's own.
type Order struct {
	Email    string `json:"email" required:"true" validate:"email" format:"email"`
	Currency string `json:"currency,omitempty" default:"EUR" validate:"oneof=EUR USD" enum:"EUR,USD"`
	Lines    []Line `json:"lines" required:"true" validate:"min=1,max=100" minItems:"1" maxItems:"100"`
}

// Line is one product of an order.
type Line struct {
	SKU      string `json:"sku" required:"true" validate:"min=3,max=32" minLength:"3" maxLength:"32"`
	Quantity int    `json:"quantity" required:"true" validate:"gte=1,lte=1000" minimum:"1" maximum:"1000"`
	Note     string `json:"note,omitempty" validate:"max=200" maxLength:"200"`
}

// NewOrder returns a valid order with ten lines, which leaves the currency to its default.
func NewOrder() Order {
	order := Order{Email: "orders@example.com"}
	for i := range 10 {
		order.Lines = append(order.Lines, Line{SKU: fmt.Sprintf("AB-%04d", i), Quantity: i + 1, Note: "wrap it as a gift"})
	}
	return order
}
