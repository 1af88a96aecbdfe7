package main_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/testenv"
)

const adminToken = "s3cret"

// serveNotes returns the base URL of a service that is behind a path prefix.
func serveNotes(t *testing.T, options ...framework.Option) string {
	t.Helper()
	e := echo.New()
	api := framework.New(e)
	framework.HandleSeq(api, "POST /notes", func(context.Context, struct{ Body string }) (iter.Seq2[string, error], error) { return nil, nil }, options...)
	admin.Mount(api, admin.TokenGuard(adminToken))
	return serveHandler(t, http.StripPrefix("/api", e).ServeHTTP) + "/api"
}

func serveHandler(t *testing.T, handler http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func TestRoutesTable(t *testing.T) {
	const want = `METHOD  PATH                  NAME           REQUEST    RESPONSE                     DEFAULT  SEQUENCES  ENVELOPE
GET     /_admin/openapi.json  admin.openapi  -          json                         json     -          forbidden
GET     /_admin/routes        admin.routes   -          json,cbor,text/html          json     -          forbidden
POST    /notes                -              cbor,json  cbor,json,cbor-seq,x-ndjson  cbor     response   forbidden
`
	url := serveNotes(t)
	for _, address := range []string{url, url + "/", url + "/_admin/routes", url + "/_admin/routes#POST"} {
		run(t, ".", "", "routes", address, "--token", adminToken).expect(t, result{0, want, ""})
	}
	run(t, ".", "", "routes", strings.Replace(url, "://", "://me:"+adminToken+"@", 1), "--token", "another").expect(t, result{0, want, ""})
	t.Setenv("CRATEWIRE_TOKEN", adminToken+"\n")
	run(t, ".", "", "routes", url).expect(t, result{0, want, ""})
}

func TestDiff(t *testing.T) {
	t.Setenv("CRATEWIRE_TOKEN", adminToken)
	full := serveNotes(t)
	narrow := serveNotes(t, framework.WithRequestTypes("application/cbor"), framework.WithName("add"))
	saved := run(t, ".", "", "routes", "--json", full).stdout
	if again := run(t, ".", "", "routes", "--json", full).stdout; again != saved || strings.Contains(saved, "counters") {
		t.Errorf("the snapshots of one service are %s and %s", saved, again)
	}
	dir := folder(t, map[string]string{"routes.json": saved})
	run(t, dir, "", "diff", "routes.json", full).expect(t, result{0, "no changes\n", ""})
	run(t, dir, saved, "diff", narrow, "-").expect(t, result{0, "0 breaking, 2 compatible\n", ""})
	run(t, dir, "", "diff", "routes.json", narrow).expect(t, result{1, `compatible  POST /notes  name changed from "POST /notes" to "add"
BREAKING    POST /notes  request type application/json removed
1 breaking, 1 compatible
`, ""})
}

func TestRegistryCannotBeRead(t *testing.T) {
	t.Setenv("CRATEWIRE_TOKEN", "")
	url := serveNotes(t)
	dir := folder(t, map[string]string{"none.json": `{"routes": []}`, "other.json": `{"name": "x"}`})
	foreign := serveHandler(t, func(w http.ResponseWriter, r *http.Request) {
		switch strings.TrimSuffix(r.URL.Path, "/_admin/routes") {
		case "/moved":
			http.Redirect(w, r, "/login", http.StatusFound)
		case "/secret":
			http.Redirect(w, r, "http://me:hunter2@"+r.Host+"/login", http.StatusFound)
		case "/down":
			http.Error(w, "nginx", http.StatusBadGateway)
		case "/slow":
			<-r.Context().Done()
		default:
			_, _ = io.WriteString(w, "<html>Welcome</html>")
		}
	})
	for args, want := range map[string]string{
		"routes " + url:                              "give the admin token with --token",
		"routes --token wrong " + url:                "401 Unauthorized (the admin token is wrong)",
		"routes " + url + "/v2":                      "check the base URL",
		"routes http://" + testenv.FreeAddr(t):       "cannot be reached",
		"routes " + foreign:                          "did not answer with a registry",
		"routes " + foreign + "/moved":               "this one leads to /login",
		"routes " + foreign + "/secret":              "this one leads to " + foreign + "/login",
		"routes " + foreign + "/down":                "502 Bad Gateway",
		"routes --timeout 50ms " + foreign + "/slow": "did not answer within 50ms",
		"routes example":                             "like http://localhost:8080",
		"routes":                                     "needs the base URL",
		"diff none.json":                             "needs an old and a new",
		"diff none.json missing.json":                "missing.json",
		"diff other.json none.json":                  "other.json is not a snapshot: it has no list under \"routes\"\nMake one with 'cratewire routes URL --json'",
		"diff none.json .":                           ". is not a snapshot",
		"diff none.json -":                           "standard input is not a snapshot: it is empty",
		"diff - -":                                   "only one registry",

		"diff none.json " + strings.Replace(url, "://", "://me:hunter2@", 1): "://me:xxxxx@",
	} {
		run(t, dir, "", strings.Fields(args)...).expect(t, result{2, "", want})
	}
}

func TestAServiceCannotDriveTheTerminal(t *testing.T) {
	const hostile = "\x1b[2J\r\n\t\u009b\u202e"
	t.Setenv("CRATEWIRE_TOKEN", adminToken)
	url := serveNotes(t, framework.WithName(hostile))
	refusing := serveHandler(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusForbidden)
		_, _ = io.WriteString(w, `{"code": "X", "message": "\u001b[2J\r\n\t\u009b\u202e", "details": null}`)
	})
	for _, args := range [][]string{{"routes", url}, {"routes", "--json", url}, {"diff", serveNotes(t), url}, {"routes", refusing}} {
		got := run(t, ".", "", args...)
		if shown := got.stdout + got.stderr; !strings.Contains(shown, `[2J\r\n\t\u009b\u202e`) || strings.Contains(shown, "\x1b") {
			t.Errorf("%q printed %q", args, shown)
		}
	}
}

func TestTheCommandLinksNoEcho(t *testing.T) {
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(packages), "cobra") || strings.Contains(string(packages), "labstack") {
		t.Errorf("go list gave %v:\n%s", err, packages)
	}
}

func TestDiffOfSchemas(t *testing.T) {
	const before = `auth Caller {
  id Int
}
model Post {
  id Int @id
  title String @length(max: 80)
  draft Boolean
  parentId Int?
  parent Post? @relation(fields: [parentId], references: [id])

  @@allow("all", draft == false)
}
`
	edited := func(old, replacement string) string { return strings.Replace(before, old, replacement, 1) }
	dir := folder(t, map[string]string{
		"old.cstack":      before,
		"renamed.cstack":  edited("auth Caller", "/// Who calls.\nauth User"),
		"shorter.cstack":  edited("max: 80", "max: 40"),
		"closed.cstack":   edited("draft == false", "auth() != null"),
		"added.cstack":    edited("  draft", "  note String?\n  draft"),
		"orphaned.cstack": edited("  parent Post? @relation(fields: [parentId], references: [id])\n", ""),
		"bad.cstack":      edited("Boolean", "Bool"),
	})
	for args, want := range map[string]result{
		"old.cstack renamed.cstack":          {0, "no changes\n", ""},
		"- shorter.cstack":                   {1, "BREAKING    POST /posts         request body: title has a tighter maximum length: 40, was 80\n", ""},
		"old.cstack closed.cstack":           {1, "a caller is now required", ""},
		"old.cstack added.cstack":            {0, "response body: [].note added\n", ""},
		"added.cstack old.cstack":            {1, "query parameter note__isNull removed", ""},
		"old.cstack orphaned.cstack":         {0, "no changes\n", ""},
		"--store old.cstack orphaned.cstack": {1, "response body: parent removed", ""},
		"old.cstack bad.cstack":              {2, "", `bad.cstack:7:9: unknown type "Bool"`},
	} {
		run(t, dir, before, append([]string{"diff"}, strings.Fields(args)...)...).expect(t, want)
	}
}

func TestDiffOfSubscriptionsAndBytes(t *testing.T) {
	const before = `transport rpc
auth Caller {
  id Int
}
model Post {
  id Int @id
  title String

  @@emit(created)
  @@subscribe
  @@allow("all", true)
}
procedure read(): Part
  @allow(true)
type Part {
  data Int[]
}
`
	for _, c := range []struct{ old, replacement, want string }{
		{`"all", true`, `"all", auth() != null`, "model.Post.subscribe  a caller is now required"},
		{"title String", "title String?", "model.Post.subscribe  response body: [].next.data.title may now be null"},
		{"data Int[]", "data Bytes", "response body: data changed from array to bytes"},
	} {
		dir := folder(t, map[string]string{"new.cstack": strings.Replace(before, c.old, c.replacement, 1)})
		run(t, dir, before, "diff", "--store", "-", "new.cstack").expect(t, result{1, c.want, ""})
	}
}

func TestDiffFindsASchemasRoutesInVersion1(t *testing.T) {
	const ping = "procedure ping(): Int\n  @api_version(\"v2\")\n  @allow(true)\n"
	route := func(name, method, path string) string {
		const types = `["application/cbor","application/json"]`
		return fmt.Sprintf(`{"name":%q,"method":%q,"path":%q,"capabilities":{"request_types":%s,"response_types":%[4]s,`+
			`"default_response_type":"application/cbor","envelope":"forbidden"}}`, name, method, path, types)
	}
	for _, prefix := range []string{"", "/api", "/t/{tenant}"} {
		same := route("ping", "POST", prefix+"/v2/$procs/ping") + "," + route("health", "GET", "/healthz") + "," + route("status", "GET", prefix+"/status")
		more := same + "," + route("BlogEntry", "GET", prefix+"/blog_entries/{id}") + "," + route("pong", "POST", prefix+"/$procs/pong")
		dir := folder(t, map[string]string{"same.json": `{"routes":[` + same + `]}`, "more.json": `{"routes":[` + more + `]}`})
		run(t, dir, ping, "diff", "same.json", "-").expect(t, result{0, "no changes\n", ""})
		run(t, dir, ping, "diff", "more.json", "-").expect(t, result{1, "GET /blog_entries/{id}  route removed\n2 breaking, 0 compatible\n", ""})
	}
}

func TestDiffSaysWhatItCannotCompare(t *testing.T) {
	t.Setenv("CRATEWIRE_TOKEN", adminToken)
	const version1 = "../../internal/snapshot/testdata/version1.json"
	run(t, ".", "", "diff", version1, serveNotes(t)).expect(t, result{1, "note: OLD has version 1, so only routes, media types and envelopes are compared", ""})
	run(t, ".", "", "diff", version1, version1).expect(t, result{0, "no changes\n", ""})
	run(t, ".", "procedure ping(): Int\n  @allow(true)\n", "diff", serveNotes(t), "-").
		expect(t, result{0, "hand-written routes and the service's options are not compared\ncompatible  POST /$procs/ping  route added\n", ""})
}
