// Package catalog is generated: change ../catalog.cstack, and run go generate.
package catalog

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out . --package catalog ../catalog.cstack
