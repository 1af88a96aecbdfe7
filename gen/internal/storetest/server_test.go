package storetest_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/testenv"
)

// serverSource serves the database of each argument at /0, /1 and so on: two for a schema.
const serverSource = `package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
	"github.com/labstack/echo/v4"
	%s
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func authenticate[C any](_ context.Context, r *http.Request) (caller C, ok bool, err error) {
	if claims := r.Header.Get("Caller"); claims != "" {
		ok, err = true, json.Unmarshal([]byte(claims), &caller)
	}
	return caller, ok, err
}

func main() {
	ctx := context.Background()
	mounts := []func(*echo.Echo, *store.DB){%s}
	mux := http.NewServeMux()
	for i, location := range os.Args[1:] {
		var db *store.DB
		if strings.HasPrefix(location, "postgres://") {
			db = must(postgres.Open(ctx, location))
		} else {
			db = must(sqlite.Open(ctx, location))
		}
		must(0, db.Migrate(ctx, os.DirFS(fmt.Sprintf("s%%d/migrations", i/2))))
		e := echo.New()
		mounts[i/2](e, db)
		mux.Handle(fmt.Sprintf("/%%d/", i), http.StripPrefix(fmt.Sprint("/", i), e))
	}
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	fmt.Println(listener.Addr())
	panic(http.Serve(listener, mux))
}
`

const mountSource = `func(e *echo.Echo, db *store.DB) {
	api := framework.New(e, framework.WithAuthenticator(authenticate[s%[1]d.Caller]))
	rows := s%[1]d.NewStore(db)
	s%[1]d.Register(api, rows.Service(s%[1]d.Answers{Rows: rows}))
},`

const proceduresSource = `package api

import (
	"context"

	"github.com/cratewire/cratewire/store"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"
)

type (
	keyInt     = int64
	keyString  = string
	keyUuid    = uuid.UUID
	keyDecimal = decimal.Decimal

	Answers struct{ Rows *Store }
)
`

const modelProcedures = `
func (Answers) DetailOf%[1]s(context.Context, key%[2]s) (int64, error) { return 1, nil }
func (Answers) UpdateOf%[1]s(context.Context, key%[2]s) (int64, error) { return 1, nil }
func (Answers) DeleteOf%[1]s(context.Context, key%[2]s) (int64, error) { return 1, nil }

func (a Answers) Tally%[1]s(ctx context.Context, system bool) (int64, error) {
	if system {
		ctx = store.System(ctx)
	}
	return a.Rows.Count%[1]ss(ctx)
}
`

// build writes a module with a package for each schema, as a user would, and builds its server.
func build(t *testing.T, schemas []*schema) (dir string) {
	const ours = "github.com/cratewire/cratewire"
	dir = t.TempDir()
	write := func(name, text string) { check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644)) }
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(testenv.Root(), name))
		check(t, err)
		return string(data)
	}
	write("go.mod", strings.Replace(read("go.mod"), ours, "scratch", 1)+fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", ours, testenv.Root()))
	write("go.sum", read("go.sum"))
	var imports, mounts strings.Builder
	for i, s := range schemas {
		folder := fmt.Sprint("s", i)
		source := gen.Source{Name: "random.cstack", Data: []byte(s.String())}
		diagnostics, err := gen.Generate(source, filepath.Join(dir, folder), "api", gen.WithStore())
		if err == nil {
			_, diagnostics, err = gen.Migrate(source, filepath.Join(dir, folder, "migrations"), gen.MigrateOptions{})
		}
		if err != nil {
			t.Fatalf("%v: %v\n%s", err, diagnostics, s)
		}
		procedures := each(s.models, func(m *model) string { return fmt.Sprintf(modelProcedures, m.name, m.key().kind.name) })
		write(folder+"/procedures.go", proceduresSource+strings.Join(procedures, ""))
		fmt.Fprintf(&imports, "%s \"scratch/%[1]s\"\n", folder)
		fmt.Fprintf(&mounts, mountSource, i)
	}
	write("main.go", fmt.Sprintf(serverSource, &imports, &mounts))
	// The generated code is new each time, and compiles much sooner without optimizing.
	command := exec.CommandContext(t.Context(), "go", "build", "-gcflags=scratch/...=-N -l -dwarf=false", "-ldflags=-s -w", "-o", "server.exe")
	command.Dir = dir
	command.Env = append(os.Environ(), "GOWORK=off", "GOFLAGS="+os.Getenv("GOFLAGS")+" -mod=mod")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return dir
}

// serve runs the server until the test ends, and returns its URL.
func serve(t *testing.T, dir string, locations []string) string {
	var log testenv.Log
	command := exec.Command(filepath.Join(dir, "server.exe"), locations...)
	command.Dir = dir
	command.Stderr = &log
	stdout, err := command.StdoutPipe()
	check(t, err)
	check(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Kill() // It may have exited.
		_ = command.Wait()
		if t.Failed() {
			t.Logf("the server's log:\n%s", &log)
		}
	})
	addr, err := bufio.NewReader(stdout).ReadString('\n')
	check(t, err)
	return "http://" + strings.TrimSpace(addr)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
