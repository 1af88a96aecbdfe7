package main

import (
	"context"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
)

// Order asks for prints of photos.
type Order struct {
	Email   string  `json:"email" validate:"required,email"`
	Lines   []Line  `json:"lines" validate:"min=1,max=50"`
	Payment Payment `json:"payment"`
}

// Line is the prints of one photo.
type Line struct {
	Photo  int    `json:"photo" required:"true"`
	Size   string `json:"size" default:"small" validate:"oneof=small large"`
	Copies int    `json:"copies" default:"1" validate:"gte=1,lte=100"`
}

// Payment is a union: {"kind":"card","number":"…"} or {"kind":"transfer","iban":"…"}.
type Payment struct {
	codecs.OneOf `json:"kind"`
	Card         *Card     `json:"card"`
	Transfer     *Transfer `json:"transfer"`
}

// Card is a payment by card.
type Card struct {
	Number string `json:"number" validate:"required,credit_card"`
}

// Transfer is a payment from a bank account.
type Transfer struct {
	IBAN string `json:"iban" validate:"required,alphanum,max=34"`
}

// Receipt is an order as it was understood, and its price.
type Receipt struct {
	Order Order `json:"order"`
	Cents int   `json:"cents"`
}

var centsBySize = map[string]int{"small": 50, "large": 400}

func (a *album) order(_ context.Context, in struct{ Body Order }) (Receipt, error) {
	receipt := Receipt{Order: in.Body}
	for _, line := range in.Body.Lines {
		photo, err := a.find(line.Photo)
		if err != nil {
			return Receipt{}, err
		}
		if !photo.ForSale {
			return Receipt{}, apierror.Conflict("photo %d is not for sale", photo.ID)
		}
		receipt.Cents += line.Copies * centsBySize[line.Size]
	}
	return receipt, nil
}
