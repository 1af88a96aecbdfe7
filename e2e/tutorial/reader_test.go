package tutorial_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/testenv"
)

// codeBlock matches a block with the comment before it, which says what the reader does with it.
var codeBlock = regexp.MustCompile("(?s)(?:<!-- (\\w+)(?:: (\\S+))? -->\n)?```(\\w*)\n(.*?)```")

// buildTime allows for a first build on a busy machine.
const buildTime = 10 * time.Minute

// reader does what a page says, as a person with two terminals would.
type reader struct {
	*testing.T
	folder, address string
	// variables is a file in which a command leaves its variables for the next.
	variables string
	// output is what the last commands printed.
	output     string
	stopServer func()
}

// follow runs a page in a folder. It changes only the port and the path of the checkout.
func follow(t *testing.T, page, folder string) {
	testenv.Tool(t, "bash")
	testenv.Tool(t, "curl")
	r := &reader{T: t, folder: folder, address: testenv.FreeAddr(t), variables: harness.WriteFile(t, nil), stopServer: func() {}}
	_, port, _ := strings.Cut(r.address, ":")
	defer func() { r.stopServer() }()
	page = strings.NewReplacer(":8080", ":"+port, "/path/to/cratewire", testenv.Root()).Replace(page)
	checked := 0
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		action, file, language, code := block[1], block[2], block[3], block[4]
		switch {
		case action == "from": // An excerpt, which the tests in docs check.
		case action == "write":
			harness.NoError(t, os.WriteFile(filepath.Join(r.folder, file), []byte(code), 0o644))
		case action == "edit":
			r.edit(filepath.Join(r.folder, file), code)
		case action == "serve":
			r.serve(code)
		case action == "" && language == "sh":
			r.run(code)
		case action == "" && language == "text":
			r.expect(code)
			checked++
		default:
			t.Fatalf("a reader cannot tell what to do with:\n%s", block[0])
		}
	}
	if checked == 0 {
		t.Error("the page shows no output")
	}
}

func (r *reader) shell(script string) *exec.Cmd {
	command := exec.Command("bash", "-euo", "pipefail", "-c", script, "bash", r.variables)
	command.Dir = r.folder
	// The programs that take no address from the page read these.
	command.Env = append(os.Environ(), "GOWORK=off", "ADDR="+r.address, "NOTES_ADDR="+r.address)
	return command
}

func (r *reader) run(commands string) {
	const before, after = `source "$1"; set -a` + "\n", `{ export -p; echo "#$PWD"; } >"$1"`
	var stderr strings.Builder
	command := r.shell(before + commands + after)
	command.Stderr = &stderr
	output, err := command.Output()
	r.output = string(output)
	if err != nil {
		r.Fatalf("%s%v\n%s%s", commands, err, output, &stderr)
	}
	saved := strings.TrimSpace(read(r.T, r.variables))
	r.folder = saved[strings.LastIndex(saved, "\n#")+len("\n#"):]
}

// expect compares the last output with the page's, in which "…" matches any text.
func (r *reader) expect(shown string) {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), "…", ".*")
	if !regexp.MustCompile("(?s)^" + pattern + "$").MatchString(strings.TrimSpace(r.output)) {
		r.Fatalf("the page shows\n%s\nbut the commands printed\n%s", shown, r.output)
	}
}

// edit applies a diff of one hunk.
func (r *reader) edit(path, diff string) {
	var before, after string
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}
	text := read(r.T, path)
	if strings.Count(text, before) != 1 {
		r.Fatalf("%s must hold this once:\n%s", path, before)
	}
	harness.NoError(r, os.WriteFile(path, []byte(strings.Replace(text, before, after, 1)), 0o644))
}

// serve runs commands in the other terminal, in place of those that run there.
func (r *reader) serve(commands string) {
	r.stopServer()
	command := r.shell(commands)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	server := harness.Launch(r, command)
	r.stopServer = func() {
		_ = syscall.Kill(-command.Process.Pid, syscall.SIGINT) // Ctrl-C reaches the whole group.
		server.ExitCode(r)
	}
	for deadline := time.Now().Add(buildTime); !r.isListening(); time.Sleep(50 * time.Millisecond) {
		if server.HasExited() || time.Now().After(deadline) {
			r.Fatalf("%sserves nothing:\n%s", commands, server.Output())
		}
	}
}

func (r *reader) isListening() bool {
	connection, err := net.Dial("tcp", r.address)
	if err != nil {
		return false
	}
	_ = connection.Close()
	return true
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	harness.NoError(t, err)
	return string(text)
}
