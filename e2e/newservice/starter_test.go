package newservice_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestTheStarter(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	program := p.build(t)
	t.Run("its own test passes", func(t *testing.T) { p.run(t, "go", "test", "./...") })
	t.Run("the greeting can be pasted", func(t *testing.T) { pasteTheGreeting(t, p, program) })
	t.Run("flags", func(t *testing.T) { tryFlags(t, p, program) })

	changed := changeTheSchema(t, p)
	databases.Each(t, func(t *testing.T, database string) { keepRows(t, p, database, program, changed) })
}

func pasteTheGreeting(t *testing.T, p project, program string) {
	testenv.Tool(t, "curl")
	s := p.launch(t, program).ready(t)
	commands := s.Printed(t, `(?s)\n(  TOKEN=.*Accept.*\n)`)
	if got := p.run(t, "sh", "-ec", commands); !strings.Contains(got, `}[{"id":1,"title":"demo"`) {
		t.Errorf("%s printed %s", commands, got)
	}
	s.Send(t, "GET /_admin/routes", "", "Authorization: Bearer "+s.Printed(t, `Admin token.*: (\w+)\n`)).Expect(t, 200, "/notes/{id}")

	harness.NoError(t, s.Command.Process.Signal(syscall.SIGTERM))
	code := s.ExitCode(t)
	_, err := os.Stat(filepath.Join(p.dir, "shop.db"))
	if code != 0 || err != nil {
		t.Errorf("exit %d, and the default database gave %v", code, err)
	}
}

func tryFlags(t *testing.T, p project, program string) {
	const page = "http://localhost:5173"
	s := p.start(t, program, "flags.db", "-prefix", "/api/", "-cors", page, "-admin-token", adminToken)
	got := s.Send(t, "POST /api/notes", `{"title":"a"}`, p.bearer(t, `{"id":"ada"}`), sendsJSON, "Origin: "+page).Expect(t, 201).Header
	if got.Get("Location") != "/api/notes/1" || got.Get("Access-Control-Allow-Origin") != page || !strings.Contains(got.Get("Access-Control-Expose-Headers"), "ETag") {
		t.Errorf("got the headers %v", got)
	}
	s.Send(t, "GET /notes", "").Expect(t, 404)
	s.Send(t, "GET /healthz", "").Expect(t, 200)
	s.Send(t, "GET /_admin/openapi.json", "", "Authorization: Bearer "+adminToken).Expect(t, 200, `"/api/notes"`)
	s.Send(t, "GET /_admin/openapi.json", "", p.bearer(t, `{"id":"ada"}`)).Expect(t, 401)

	for flags, want := range map[string]string{
		"-prefix api":          "must be a path such as /api",
		"-prefix /{id}":        "must be a path such as /api",
		"-cors localhost:5173": "is not an origin",
	} {
		bad := p.launch(t, program, strings.Fields(flags)...)
		if code := bad.ExitCode(t); code != 2 || !strings.Contains(bad.Output(), want) {
			t.Errorf("%s: exit %d with %q", flags, code, bad.Output())
		}
	}
}

// changeTheSchema adds a field, renames another, writes the procedure and takes its keys away, and returns the new program.
func changeTheSchema(t *testing.T, p project) string {
	t.Helper()
	p.edit(t, "schema.cstack", "  body String?\n", "  text String? @rename(from = \"body\")\n  color String @default(\"red\")\n")
	p.edit(t, "schema.cstack", "procedure noteCount(): Int\n", "procedure noteCount(): Int\n  @no_idempotency\n")
	p.edit(t, "procedures.go", `result, notWritten("noteCount")`, "p.rows.CountNotes(ctx)")
	p.run(t, "go", "generate", "./...")
	p.run(t, "go", "tool", "cratewire", "migrate", "--dir", "migrations", "schema.cstack")
	return p.build(t)
}

func keepRows(t *testing.T, p project, database, program, changed string) {
	const key = "Idempotency-Key: 1"
	ada := p.bearer(t, `{"id":"ada"}`)
	bob := p.bearer(t, `{"id":"bob","unknown":[1]}`)

	s := p.start(t, program, database)
	written := s.Send(t, "POST /notes", `{"title":"First","body":"kept"}`, ada, key, sendsJSON, wantsJSON).Expect(t, 201, `"ownerId":"ada"`)
	s.Send(t, "POST /notes", `{"title":"Second"}`, bob, key, sendsJSON).Expect(t, 201)
	s.Send(t, "POST /notes", `{"title":"Nobody's"}`, sendsJSON).Expect(t, 403)
	s.Send(t, "GET /notes", "", p.bearer(t, `{}`), wantsJSON).Expect(t, 401, "the claim 'id' is required")
	s.Send(t, "POST /$procs/noteCount", "", ada, wantsJSON).Expect(t, 501, "noteCount is not written yet")
	s.Kill()

	s = p.start(t, program, database)
	s.Send(t, "GET /notes", "", ada, wantsJSON).Expect(t, 200, "["+written.Body+"]")
	s.Send(t, "GET /notes/1", "", bob).Expect(t, 404)
	s.Kill()

	// Two replicas start together, and one of them migrates.
	first := p.launch(t, changed, "-db", database, "-jwt-secret", secret)
	second := p.start(t, changed, database)
	want := strings.Replace(written.Body, `"body":"kept"`, `"text":"kept","color":"red"`, 1)
	first.ready(t).Send(t, "GET /notes/1", "", ada, wantsJSON).Expect(t, 200, want)
	renewed := p.bearer(t, `{"id":"ada","jti":"2"}`)
	first.Send(t, "POST /notes", `{"title":"First","body":"kept"}`, renewed, key, sendsJSON, wantsJSON).Expect(t, 201, written.Body)
	first.Send(t, "POST /$procs/noteCount", "", ada, key, wantsJSON).Expect(t, 200, "1") // It has @no_idempotency.
	first.Send(t, "POST /notes", `{"title":"Third"}`, ada, sendsJSON, wantsJSON).Expect(t, 201, `"id":3,`)
	second.Send(t, "POST /$procs/noteCount", "", ada, key, wantsJSON).Expect(t, 200, "2")

	old := p.launch(t, program, "-db", database)
	if code := old.ExitCode(t); code != 1 || !strings.Contains(old.Output(), "newer than this program") {
		t.Errorf("the old program exited with %d and %q", code, old.Output())
	}
}
