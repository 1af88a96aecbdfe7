package newservice_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/browser"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
)

const eventsSchema = `transport rpc

model Notice {
  id Int @id
  shown Boolean

  @@audit
  @@emit(created)
  @@subscribe
  @@allow("create", true)
  @@allow("read", shown)
}
`

// showNotices lists the id of each notice on the page, and "open" for each connection.
const showNotices = `(() => {
	document.body.textContent = "";
	const source = new EventSource("/rpc/subscribe/model.Notice.subscribe");
	source.onopen = () => document.body.append("open ");
	source.onmessage = (message) => document.body.append(JSON.parse(message.data).next.data.id + " ");
})()`

func TestABrowserBehindNginxMissesNoEventWhenItsReplicaIsKilled(t *testing.T) {
	t.Parallel()
	schema := filepath.Join(t.TempDir(), "schema.cstack")
	harness.NoError(t, os.WriteFile(schema, []byte(eventsSchema), 0o600))
	p := newProject(t, "--schema", schema)
	program := p.build(t)
	database := databases.Postgres(t)
	first := p.start(t, program, database)
	second := p.start(t, program, database, "-admin-token", adminToken)
	create := func(id int, shown bool) {
		body := fmt.Sprintf(`{"id":%d,"shown":%t}`, id, shown)
		second.Send(t, "POST /rpc/model.Notice.create", body, sendsJSON).Expect(t, http.StatusCreated)
	}
	proxy := harness.Nginx(t,
		fmt.Sprintf("upstream replicas { server %s; server %s backup; }", strings.TrimPrefix(first.URL, "http://"), strings.TrimPrefix(second.URL, "http://")),
		"proxy_pass http://replicas;")

	tab := browser.Open(t, proxy+"/nothing")
	tab.Eval(showNotices)
	tab.Await("body", "open")
	create(1, true)
	create(2, false)
	tab.Await("body", "open 1")
	first.Kill()
	create(3, true)
	tab.Await("body", "open 1 open 3")
	create(4, true)
	tab.Await("body", "open 1 open 3 4")

	document := second.Send(t, "GET /_admin/openapi.json", "", "Authorization: Bearer "+adminToken).
		Expect(t, http.StatusOK, "text/event-stream", "Last-Event-ID", "occurred_at")
	openapitest.Read(t, []byte(document.Body))
}
