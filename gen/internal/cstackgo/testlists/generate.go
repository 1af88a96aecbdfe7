// Package testlists is generated with the store, for the tests of list queries.
package testlists

//go:generate go run ../../../../cmd/cratewire gen --store --out . --package testlists testlists.cstack
