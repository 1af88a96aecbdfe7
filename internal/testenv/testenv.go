// Package testenv finds what tests need from outside Go: the checkout, public test
// vectors and installed programs. A test that lacks one is skipped and says why;
// with CI=true it fails instead.
package testenv

import (
	"flag"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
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
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Vectors returns a path below the folder that CRATEWIRE_VECTORS names.
func Vectors(tb testing.TB, elements ...string) string {
	tb.Helper()
	root := os.Getenv("CRATEWIRE_VECTORS")
	if root == "" {
		Missing(tb, "CRATEWIRE_VECTORS does not name the folder of public test vectors")
	}
	return filepath.Join(root, filepath.Join(elements...))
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

// SeedProperties gives rapid's property tests a fixed seed, unless RAPID_SEED or
// -rapid.seed gives another. Call it from TestMain.
func SeedProperties() {
	if seed := flag.Lookup("rapid.seed"); seed != nil && os.Getenv("RAPID_SEED") == "" {
		_ = seed.Value.Set("1")
	}
}
