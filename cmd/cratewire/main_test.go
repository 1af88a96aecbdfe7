package main_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// binary is the built command, which every test here runs as a user would.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "cratewire")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "cratewire.exe") // Windows needs the suffix, and others do not mind it.
	build := exec.Command("go", "build", "-o", binary, "-ldflags", "-X main.version=v1.2.3", ".")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go build: %v\n%s", err, output))
	}
	m.Run()
}

type result struct {
	code           int
	stdout, stderr string
}

// run runs the command in dir.
func run(t *testing.T, dir, stdin string, args ...string) result {
	t.Helper()
	var stdout, stderr strings.Builder
	command := exec.CommandContext(t.Context(), binary, args...)
	command.Dir = dir
	command.Stdin = strings.NewReader(stdin)
	command.Stdout = &stdout
	command.Stderr = &stderr
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return result{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expect checks the exit code, and that each stream holds its text, or nothing.
func (got result) expect(t *testing.T, want result) {
	t.Helper()
	holds := func(got, want string) bool { return strings.Contains(got, want) && (want != "" || got == "") }
	if got.code != want.code || !holds(got.stdout, want.stdout) || !holds(got.stderr, want.stderr) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// folder returns a new folder with the given files.
func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestRoot(t *testing.T) {
	for args, want := range map[string]result{
		"":                      {0, "Available Commands:", ""},
		"--help":                {0, "Exit codes:", ""},
		"--version":             {0, "cratewire v1.2.3\n", ""},
		"check --help":          {0, "Examples:", ""},
		"help gen":              {0, "Examples:", ""},
		"completion bash":       {0, "__start_cratewire", ""},
		"completion zsh":        {0, "#compdef cratewire", ""},
		"completion fish":       {0, "complete -c cratewire", ""},
		"completion powershell": {0, "Register-ArgumentCompleter", ""},
		"completion tcsh":       {2, "", `unknown command "tcsh"`},
		"help chekc":            {2, "", `unknown command "chekc"`},
		"chekc":                 {2, "", "Did you mean this?\n\tcheck"},
		"generate":              {2, "", "Did you mean this?\n\tgen"},
		"gen -out=x a":          {2, "", "write -out with two dashes: --out"},
		"routes -json a":        {2, "", "write -json with two dashes: --json"},
		"gen -x a":              {2, "", "unknown shorthand flag"},
		"check --strict a":      {2, "", "unknown flag: --strict\nUsage: cratewire check"},

		"__complete gen --row-policies s": {0, "store\n", "NoFileComp"},
	} {
		t.Run(args, func(t *testing.T) { run(t, t.TempDir(), "", strings.Fields(args)...).expect(t, want) })
	}
}
