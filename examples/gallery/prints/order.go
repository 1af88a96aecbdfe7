package prints

import "github.com/cratewire/cratewire/codecs"

// Order asks for prints of photos.
type Order struct {
	Email   string  `json:"email" validate:"required,email" example:"ada@example.com"`
	Lines   []Line  `json:"lines" validate:"min=1,max=50"`
	Payment Payment `json:"payment"`
}

// Line is the prints of one photo.
type Line struct {
	Photo  int    `json:"photo" required:"true" example:"1"`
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
	ID    string `json:"id" readOnly:"true"`
	State string `json:"state" doc:"open or cancelled"`
	Order Order  `json:"order"`
	Cents int    `json:"cents"`
}
