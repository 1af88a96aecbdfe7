package dbtest

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Bouncer runs PgBouncer in front of a PostgreSQL database until the test ends, and
// returns the database's URL through it.
//
// It is in transaction mode, and takes its four server connections in turn, so that
// a client which relies on its session fails soon. The settings are further lines of
// its configuration, such as "default_pool_size = 1", and win over those.
func Bouncer(tb testing.TB, location string, settings ...string) string {
	tb.Helper()
	program := findBouncer(tb)
	database, err := url.Parse(location)
	if err != nil {
		tb.Fatal(err)
	}
	dir := tb.TempDir()
	port := freePort(tb)
	password, _ := database.User.Password()
	// As root it changes its user, and then reads these files again.
	for _, folder := range []string{filepath.Dir(dir), dir} {
		if err := os.Chmod(folder, 0o755); err != nil {
			tb.Fatal(err)
		}
	}
	for name, text := range map[string]string{
		"users.txt":     fmt.Sprintf("%q %q\n", database.User.Username(), password),
		"pgbouncer.ini": fmt.Sprintf(bouncerConfig, database.Hostname(), database.Port(), port, strings.Join(settings, "\n")),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			tb.Fatal(err)
		}
	}

	args := []string{"pgbouncer.ini"}
	if os.Geteuid() == 0 {
		args = append(args, "--user", "postgres")
	}
	command := exec.Command(program, args...)
	command.Dir = dir
	database.Host = fmt.Sprintf("127.0.0.1:%d", port)
	runUntilCleanup(tb, command, database.Host)
	return database.String()
}

const bouncerConfig = `[databases]
* = host=%s port=%s

[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = plain
auth_file = users.txt
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
max_client_conn = 500
log_connections = 0
log_disconnections = 0
%s
`

func findBouncer(tb testing.TB) string {
	tb.Helper()
	for _, name := range []string{"pgbouncer", "/usr/sbin/pgbouncer"} {
		program, err := exec.LookPath(name)
		if err == nil {
			return program
		}
	}
	missing(tb, "PgBouncer is not installed")
	return ""
}

// runUntilCleanup starts a server, and waits until it listens on addr.
func runUntilCleanup(tb testing.TB, command *exec.Cmd, addr string) {
	tb.Helper()
	var log strings.Builder
	command.Stderr = &log
	if err := command.Start(); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		_ = command.Process.Kill() // It may have exited.
		_ = command.Wait()
		if tb.Failed() {
			tb.Logf("the log of %s ends:\n%s", command.Path, log.String()[max(0, log.Len()-1500):])
		}
	})
	for range 1000 {
		conn, err := net.Dial("tcp", addr)
		if err == nil {
			_ = conn.Close()
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	tb.Fatalf("%s does not listen", command.Path)
}
