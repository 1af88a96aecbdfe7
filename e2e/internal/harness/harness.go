// Package harness runs what end-to-end tests talk to: built programs, APIs in the
// test's own process, nginx and Node. All of it listens on loopback, and stops when
// the test ends. A test whose tool is not installed is skipped, or fails with CI=true.
package harness

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Timeout is how long a test waits for what should happen at once.
const Timeout = time.Minute

// NoError ends the test if err is not nil.
func NoError(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Eventually waits until condition is true, and ends the test after [Timeout].
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	deadline := time.Now().Add(Timeout)
	for !condition() {
		if time.Now().After(deadline) {
			tb.Fatalf("timed out waiting until %s", what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// WriteFile returns the path of a new temporary file that holds data.
func WriteFile(tb testing.TB, data []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "file")
	NoError(tb, os.WriteFile(path, data, 0o600))
	return path
}
