// Package testviews is generated code for the tests of views.
package testviews

import "embed"

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out . --package testviews testviews.cstack
//go:generate go run github.com/cratewire/cratewire/cmd/cratewire migrate --dir migrations testviews.cstack

// Migrations make the schema's tables.
//
//go:embed migrations
var Migrations embed.FS
