package notes

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out . --package notes ../notes.conjure.json
