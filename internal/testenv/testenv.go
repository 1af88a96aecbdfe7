// Package testenv finds what tests need from outside Go: the checkout, public test
// vectors and installed programs. A test that lacks one is skipped and says why;
// with CI=true it fails instead.
package testenv

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test, or fails it under CI=true.
func Missing(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI=true, but "+format, args...)
	}
	tb.Skipf(format, args...)
}

// Root returns the root folder of the checkout.
func Root() string { return root }

// root is found before any test can change the working directory. The path of this
// file would not do, as -trimpath removes it.
var root = findRoot()

func findRoot() string {
	dir, err := os.Getwd()
	if err != nil {
		panic(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "internal", "testenv")); err == nil {
			return dir
		}
	}
	return "" // A test binary that was copied elsewhere can still run what needs no files.
}

// Vectors returns a path below the folder that CRATEWIRE_VECTORS names.
func Vectors(tb testing.TB, elements ...string) string {
	tb.Helper()
	dir := os.Getenv("CRATEWIRE_VECTORS")
	if dir == "" {
		Missing(tb, "CRATEWIRE_VECTORS does not name the folder of public test vectors")
	}
	return filepath.Join(dir, filepath.Join(elements...))
}

// Tool returns the path of a program on PATH or in /usr/sbin.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(tb, "%s is not installed", name)
	return ""
}

// FreeAddr returns a loopback address that nothing listened on a moment ago.
func FreeAddr(tb testing.TB) string {
	tb.Helper()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}
