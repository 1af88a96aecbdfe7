package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

// programs holds what Build has compiled.
var programs struct {
	sync.Mutex
	dir   string            // set by Main
	paths map[string]string // by the arguments of go build
}

// Main runs the tests of a package that calls [Build], and then removes what they
// built. Call it from TestMain.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "cratewire-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	programs.dir = dir
	programs.paths = map[string]string{}
	m.Run()
}

// Build compiles a program of the root module, such as "./examples/hello", and
// returns its path. Tests that ask for the same program and flags share one build.
// It has the race detector if the tests have it.
//
// go test does not see that a test depends on the program's source, so run such
// tests with -count=1.
func Build(tb testing.TB, program string, flags ...string) string {
	tb.Helper()
	programs.Lock()
	defer programs.Unlock()
	if programs.dir == "" {
		tb.Fatal("harness.Build needs a TestMain that calls harness.Main")
	}
	args := slices.Concat(raceFlag(), flags, []string{program})
	key := strings.Join(args, " ")
	if path, ok := programs.paths[key]; ok {
		return path
	}

	path := filepath.Join(programs.dir, strconv.Itoa(len(programs.paths)), filepath.Base(program))
	command := exec.CommandContext(tb.Context(), "go", append([]string{"build", "-buildvcs=false", "-o", path}, args...)...)
	command.Dir = testenv.Root()
	output, err := command.CombinedOutput()
	if err != nil {
		tb.Fatalf("go build %s: %v\n%s", key, err, output)
	}
	programs.paths[key] = path
	return path
}

func raceFlag() []string {
	info, ok := debug.ReadBuildInfo()
	if ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return []string{"-race"}
	}
	return nil
}
