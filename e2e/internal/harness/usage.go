package harness

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// account returns one of the files that Linux keeps on the program.
func (p *Process) account(tb testing.TB, name string) string {
	tb.Helper()
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.Command.Process.Pid, name))
	if p.HasExited() {
		tb.Fatalf("the program exited with %v", p.Command.ProcessState)
	}
	if err != nil {
		tb.Skip("what a program uses is read from Linux's /proc")
	}
	return string(text)
}

// MemoryInMiB returns a figure of the program's memory: VmRSS is what is resident, and
// VmHWM the peak of that.
func (p *Process) MemoryInMiB(tb testing.TB, figure string) float64 {
	tb.Helper()
	match := regexp.MustCompile(figure + `:\s*(\d+) kB`).FindStringSubmatch(p.account(tb, "status"))
	if match == nil {
		tb.Fatalf("there is no %s for the program", figure)
	}
	kibibytes, err := strconv.ParseFloat(match[1], 64)
	NoError(tb, err)
	return kibibytes / 1024
}

// CPUTime returns how long the program has run in user mode, in steps of 10 ms.
func (p *Process) CPUTime(tb testing.TB) time.Duration {
	tb.Helper()
	_, afterName, _ := strings.Cut(p.account(tb, "stat"), ") ")
	ticks, err := strconv.Atoi(strings.Fields(afterName)[11])
	NoError(tb, err)
	return time.Duration(ticks) * 10 * time.Millisecond
}

// AwaitIdle waits until the program has not computed for a fifth of a second.
func (p *Process) AwaitIdle(tb testing.TB) {
	tb.Helper()
	Eventually(tb, "the program is idle", func() bool {
		before := p.CPUTime(tb)
		time.Sleep(200 * time.Millisecond)
		return p.CPUTime(tb) == before
	})
}
