// Package testapi is generated code for the store's tests.
package testapi

import "embed"

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out . --package testapi testapi.cstack
//go:generate go run github.com/cratewire/cratewire/cmd/cratewire migrate --dir migrations testapi.cstack

// Migrations make the schema's tables.
//
//go:embed migrations
var Migrations embed.FS
