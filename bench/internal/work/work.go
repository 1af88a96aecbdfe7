// Package work defines the data that every contender serves.
package work

import (
	"errors"
	"fmt"
	"time"
	"unicode/utf8"
)

// Product is the hand-written type. The tags other than json are Huma's form of [Check].
type Product struct {
	ID          int64     `json:"id"`
	SKU         string    `json:"sku" minLength:"1" maxLength:"64"`
	Name        string    `json:"name" minLength:"1" maxLength:"200"`
	Description string    `json:"description"`
	PriceCents  int64     `json:"priceCents" minimum:"0"`
	Tags        []string  `json:"tags"`
	Published   bool      `json:"published"`
	CreatedAt   time.Time `json:"createdAt"`
}

// Validate applies [Check].
func (p *Product) Validate() error {
	return Check(p.SKU, p.Name, p.PriceCents)
}

// Check holds a posted product to the rules that the schemas state, for contenders that read no schema.
func Check(sku, name string, priceCents int64) error {
	switch {
	case sku == "" || utf8.RuneCountInString(sku) > 64:
		return errors.New("sku must have 1 to 64 characters")
	case name == "" || utf8.RuneCountInString(name) > 200:
		return errors.New("name must have 1 to 200 characters")
	case priceCents < 0:
		return errors.New("priceCents must not be negative")
	}
	return nil
}

// Products returns count products, all different, whose ids count from 1.
func Products(count int) []Product {
	products := make([]Product, count)
	for i := range products {
		products[i] = NewProduct(int64(i + 1))
	}
	return products
}

// NewProduct returns the product with this id. Its time is a whole second, which every contender can carry.
func NewProduct(id int64) Product {
	materials := [...]string{"walnut", "steel", "bamboo", "ceramic"}
	material := materials[id%int64(len(materials))]
	return Product{
		ID:          id,
		SKU:         fmt.Sprintf("SKU-%06d", id),
		Name:        fmt.Sprintf("Desk lamp %d in %s", id, material),
		Description: fmt.Sprintf("An adjustable %s lamp with a warm light and a two-metre cord.", material),
		PriceCents:  1999 + 25*(id%400),
		Tags:        []string{"lighting", "office", material},
		Published:   id%5 != 0,
		CreatedAt:   time.Date(2026, time.March, 14, 9, 26, 53, 0, time.UTC).Add(time.Duration(id) * time.Minute),
	}
}

// Find returns the product with this id from a list that [Products] made, in any contender's type.
func Find[P any](products []P, id int64) (*P, bool) {
	if id < 1 || id > int64(len(products)) {
		return nil, false
	}
	return &products[id-1], true
}

// Convert returns the products in another type.
func Convert[From, To any](products []From, convert func(From) To) []To {
	converted := make([]To, len(products))
	for i, product := range products {
		converted[i] = convert(product)
	}
	return converted
}
