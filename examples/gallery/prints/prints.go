// Package prints declares the gallery's routes for ordering prints. The server and its Go
// clients both import it, and it imports no Echo.
package prints

import (
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/route"
)

// The routes.
var (
	PlaceOrder  = route.New[PlaceInput, Placed]("POST /orders")
	GetOrder    = route.New[OrderID, Current]("GET /orders/{id}")
	PutOrder    = route.New[PutInput, Saved]("PUT /orders/{id}")
	CancelOrder = route.New[OrderID, Current]("POST /orders/{id}:cancel")
	ListOrders  = route.NewSeq[ListInput, Receipt]("GET /orders")
)

// ErrNotForSale answers an order for a photo that is only on show.
var ErrNotForSale = apierror.Define[NotForSale](http.StatusConflict, "NOT_FOR_SALE")

// NotForSale lists the photos to take out of the order.
type NotForSale struct {
	Photos []int `json:"photos"`
}

// OrderID names an order.
type OrderID struct {
	ID string `path:"id" validate:"alphanum,max=40" example:"wedding"`
}

// PlaceInput is an order whose id the gallery chooses.
type PlaceInput struct{ Body Order }

// PutInput is an order whose id the customer chooses.
type PutInput struct {
	OrderID
	Body Order
}

// ListInput narrows the list of orders.
type ListInput struct {
	States []string `query:"state,comma" validate:"dive,oneof=open cancelled" doc:"Only orders in one of these states."`
}

// Current is an order as it is now.
type Current struct {
	route.Response
	ETag     string    `header:"ETag,required" doc:"Send it as If-Match, to change only what you have seen."`
	Modified time.Time `header:"Last-Modified,required"`
	Body     Receipt
}

// Placed is a new order.
type Placed struct {
	Current
	Status   int    `status:"201"`
	Location string `header:"Location,required"`
}

// Saved is an order that was replaced, or made.
type Saved struct {
	Current
	Status   int    `status:"200,201"`
	Location string `header:"Location" doc:"Sent for a new order."`
}
