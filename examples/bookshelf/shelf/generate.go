package shelf

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out . --package shelf ../shelf.cstack
