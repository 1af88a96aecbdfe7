package newservice_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/load"
)

// The sample has only a @@stream model. Its tests try the other kinds of load.
func TestLoadOfStalledReadersOnPlainAndPagedLists(t *testing.T) {
	t.Parallel()
	schema, err := filepath.Abs("testdata/lists.cstack")
	harness.NoError(t, err)
	p := newProject(t, "--schema", schema)
	program := p.build(t)
	databases.Each(t, func(t *testing.T, database string) {
		for _, table := range []string{"plains", "pageds"} {
			s := p.start(t, program, database)
			load.Insert(t, database, load.LargeRows, table+" (id, text)", "i, '"+load.LargeText+"'")
			reply := load.StallReaders(t, s.Process, s.Endpoint, database, "GET /"+table, "", func() {
				s.Send(t, "GET /"+table+"?limit=1", "").Expect(t, 200)
				s.Send(t, "PATCH /"+table+"/1", `{}`, sendsJSON).Expect(t, 200)
			})
			if !strings.Contains(reply.Body, fmt.Sprintf(`"id":%d,`, load.LargeRows)) {
				t.Errorf("%s lacks its last row", table)
			}
			s.Kill()
		}
	})
}
