package cstackgo_test

import (
	"path/filepath"
	"regexp"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/cstackgo"
)

// Each of these is about what the schema itself asks for or lacks, and none about a part
// of it that the generator leaves out.
var expectedWarning = regexp.MustCompile(`has no @@?allow rule` +
	`|^the store is for PostgreSQL alone` +
	`|has only @@embedded_sql` +
	`|is required, has no default and is in no request` +
	`|^@@retain deletes nothing`)

func TestTheStoreLeavesOutNothingOfAPublicSchema(t *testing.T) {
	for _, path := range publicSchemas(t) {
		_, diagnostics := cstackgo.Generate(checked(t, read(t, path)), withStore)
		for _, d := range diagnostics {
			if !expectedWarning.MatchString(d.Message) {
				t.Errorf("%s:%d: %s", filepath.Base(path), d.Pos.Line, d.Message)
			}
		}
	}
}
