// Package testapi is generated from a schema that has everything, for tests.
package testapi

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --row-policies=store --out . --package testapi testapi.cstack
