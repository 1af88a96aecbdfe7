// Package testevents is generated code for the tests of audit rows, events and subscriptions.
package testevents

import "embed"

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out . --package testevents testevents.cstack
//go:generate go run github.com/cratewire/cratewire/cmd/cratewire migrate --dir migrations testevents.cstack

// Migrations make the schema's tables.
//
//go:embed migrations
var Migrations embed.FS
