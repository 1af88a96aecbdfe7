package newservice_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// rpcAdditions is what the RPC client can call and its schema lacks: its own procedure, a
// relation to include, and a stream.
const rpcAdditions = `
model Part {
  id Int @id
  widgetId Int
  widget Widget @relation(fields: [widgetId], references: [id])

  @@allow("all", auth() != null)
}

procedure echoName(name: String): String
  @allow(true)

procedure countThenFail(to: Int): Int[]
  @stream
  @allow(true)
`

const countThenFail = `func(yield func(int64, error) bool) {
	for n := range to {
		yield(n, nil)
	}
	yield(0, apierror.Conflict("that is all"))
}`

func TestCrateStacksOwnClientsWorkUnchanged(t *testing.T) {
	t.Parallel()
	for transport, c := range map[string]struct {
		additions string
		// results has the code of each procedure's result.
		results map[string]string
	}{
		"rest": {results: map[string]string{"estimateFocusMinutes": "schema.FocusEstimateResult{TotalMinutes: args.TaskCount * args.MinutesPerTask}"}},
		"rpc":  {rpcAdditions, map[string]string{"echoName": "name", "countThenFail": countThenFail}},
	} {
		t.Run(transport, func(t *testing.T) {
			client := testenv.Vectors(t, "cstack-clients", transport)
			text, err := os.ReadFile(filepath.Join(client, "schema.cstack"))
			harness.NoError(t, err)
			schema := filepath.Join(t.TempDir(), "schema.cstack")
			harness.NoError(t, os.WriteFile(schema, append(text, c.additions...), 0o600))

			p := newProject(t, "--schema", schema)
			for procedure, result := range c.results {
				p.edit(t, "procedures.go", `result, notWritten("`+procedure+`")`, result+", nil")
			}
			program := p.build(t)
			token := strings.TrimPrefix(p.bearer(t, `{"id":1}`), "Authorization: Bearer ")
			databases.Each(t, func(t *testing.T, database string) {
				s := p.start(t, program, database, "-prefix", "/api")
				origin := strings.TrimSuffix(s.URL, "/api")
				if got := harness.RunNode(t, "cratestack.mjs", transport, filepath.Join(client, "src"), t.TempDir(), origin, token); got != "passed\n" {
					t.Errorf("the client printed %s", got)
				}
			})
		})
	}
}
