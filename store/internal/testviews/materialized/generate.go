// Package materialized is generated code for the tests of views that need PostgreSQL.
package materialized

import "embed"

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --store --out . --package materialized materialized.cstack
//go:generate go run github.com/cratewire/cratewire/cmd/cratewire migrate --dir migrations materialized.cstack

// Migrations make the schema's tables.
//
//go:embed migrations
var Migrations embed.FS
