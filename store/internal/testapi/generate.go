// Package testapi is generated code for the store's tests.
package testapi

//go:generate go run ../../../cmd/cratewire gen --store --out . --package testapi testapi.cstack
