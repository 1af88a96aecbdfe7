package dbtest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// Password is that of every server, so that a test can look for it in a log.
const Password = "pg-secret-7c1f"

// Postgres is a PostgreSQL server on loopback, with its data in a temporary folder.
type Postgres struct {
	bin, dir  string
	port      int
	databases atomic.Int64
}

// NewPostgres starts a server that the test has to itself, and so may stop.
func NewPostgres(tb testing.TB) *Postgres {
	tb.Helper()
	p := startPostgres(tb)
	tb.Cleanup(p.remove)
	return p
}

func startPostgres(tb testing.TB) *Postgres {
	tb.Helper()
	p := &Postgres{bin: findPostgres(tb), port: freePort(tb)}
	// Not tb.TempDir: the server may outlive the test, and belong to another user.
	dir, err := p.command("mktemp", "-d", "/tmp/catalog-postgres-XXXXXX").Output()
	if err != nil {
		tb.Fatalf("no folder for PostgreSQL: %v", err)
	}
	p.dir = strings.TrimSpace(string(dir))
	passwordFile := filepath.Join(p.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(Password), 0o644); err != nil {
		tb.Fatal(err)
	}
	initdb := []string{"--no-sync", "--username=catalog", "--auth=password", "--pwfile=" + passwordFile, "--encoding=UTF8", "--locale=C"}
	// Where it can, the server sorts as people do, so that a missing COLLATE shows.
	if p.run("initdb", append(initdb, "--locale-provider=icu", "--icu-locale=en-US")...) != nil {
		if err := p.run("initdb", initdb...); err != nil {
			tb.Fatal(err)
		}
	}
	p.Start(tb)
	return p
}

// Start starts the server again, on the same port, and waits for it.
func (p *Postgres) Start(tb testing.TB) {
	tb.Helper()
	// Without fsync, commits still outlast any crash but the machine's.
	options := fmt.Sprintf("-h 127.0.0.1 -p %d -k '' -c fsync=off -c max_connections=300", p.port)
	logFile := filepath.Join(p.dir, "log")
	if err := p.run("pg_ctl", "start", "--wait", "--log", logFile, "-o", options); err != nil {
		log, _ := os.ReadFile(logFile)
		tb.Fatalf("%v\n%s", err, log)
	}
}

// Stop stops the server in a mode of pg_ctl: "fast", or "immediate" for a crash.
func (p *Postgres) Stop(tb testing.TB, mode string) {
	tb.Helper()
	if err := p.run("pg_ctl", "stop", "--wait", "--mode", mode); err != nil {
		tb.Fatal(err)
	}
}

// Addr returns the server's host and port.
func (p *Postgres) Addr() string { return fmt.Sprintf("127.0.0.1:%d", p.port) }

// NewDatabase returns the URL of a new database. The options follow CREATE DATABASE.
func (p *Postgres) NewDatabase(tb testing.TB, options ...string) string {
	tb.Helper()
	name := fmt.Sprintf("catalog%d", p.databases.Add(1))
	Exec(tb, p.url("postgres"), "CREATE DATABASE "+name+" "+strings.Join(options, " "))
	return p.url(name)
}

func (p *Postgres) url(database string) string {
	return "postgres://catalog:" + Password + "@" + p.Addr() + "/" + database + "?sslmode=disable"
}

func (p *Postgres) remove() {
	_ = p.run("pg_ctl", "stop", "--wait", "--mode", "immediate") // It may be stopped already.
	_ = os.RemoveAll(p.dir)
}

// run runs one of PostgreSQL's programs on the server's data.
func (p *Postgres) run(program string, args ...string) error {
	args = append(args, "--pgdata", filepath.Join(p.dir, "data"))
	if output, err := p.command(filepath.Join(p.bin, program), args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

// command runs as the user postgres in place of root, whom PostgreSQL refuses.
func (p *Postgres) command(program string, args ...string) *exec.Cmd {
	if os.Geteuid() == 0 {
		args = append([]string{"--reuid=postgres", "--regid=postgres", "--clear-groups", program}, args...)
		program = "setpriv"
	}
	command := exec.Command(program, args...)
	command.Dir = "/"
	return command
}

// findPostgres returns the folder of the server's programs.
func findPostgres(tb testing.TB) string {
	tb.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	initdb, err := exec.LookPath("initdb")
	if err != nil {
		missing(tb, "the PostgreSQL server is not installed")
	}
	return filepath.Dir(initdb)
}

func freePort(tb testing.TB) int {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}
