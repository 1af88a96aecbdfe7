package testapi

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out . --package testapi kinds.conjure.json
