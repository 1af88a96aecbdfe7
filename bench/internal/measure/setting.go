package measure

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/cratewire/cratewire/bench/internal/results"
)

// Setting describes the machine, the versions that this program was built with, and the plan.
func (p Plan) Setting() []results.Fact {
	return append(machine(), []results.Fact{
		{Name: "Echo", Value: version("github.com/labstack/echo/v4")},
		{Name: "fxamacker/cbor", Value: version("github.com/fxamacker/cbor/v2")},
		{Name: "elnormous/contenttype", Value: version("github.com/elnormous/contenttype")},
		{Name: "Huma", Value: version("github.com/danielgtaylor/huma/v2")},
		{Name: "ogen", Value: version("github.com/ogen-go/ogen")},
		{Name: "connect-go", Value: version("connectrpc.com/connect")},
		{Name: "Protobuf", Value: version("google.golang.org/protobuf")},
		{Name: "wrk", Value: wrkVersion()},
		{Name: "Rounds", Value: fmt.Sprintf("median of %d turns of %v; with wrk, %d of %v", p.Rounds, p.Turn, p.wrkRounds(), wrkTurn(p.Turn))},
	}...)
}

func (p Plan) storeSetting(ctx context.Context, url string) []results.Fact {
	return append(machine(), []results.Fact{
		{Name: "PostgreSQL", Value: postgresVersion(ctx, url)},
		{Name: "pgx", Value: version("github.com/jackc/pgx/v5")},
		{Name: "GORM", Value: version("gorm.io/gorm")},
		{Name: "Huma", Value: version("github.com/danielgtaylor/huma/v2")},
		{Name: "Rounds", Value: fmt.Sprintf("median of %d turns of %v", p.Rounds, p.Turn)},
	}...)
}

func machine() []results.Fact {
	return []results.Fact{
		{Name: "Date", Value: time.Now().Format(time.DateOnly)},
		{Name: "Machine", Value: fmt.Sprintf("%s, %d cores, %s/%s", processor(), runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH)},
		{Name: "Go", Value: strings.TrimPrefix(runtime.Version(), "go")},
	}
}

func postgresVersion(ctx context.Context, url string) string {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return unknown
	}
	defer conn.Close(ctx)
	number, _, _ := strings.Cut(conn.PgConn().ParameterStatus("server_version"), " ")
	return number
}

const unknown = "unknown"

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // Linux only
	if match := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); match != nil {
		return string(match[1])
	}
	return unknown + " processor"
}

func version(module string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, dependency := range info.Deps {
			if dependency.Path == module {
				return dependency.Version
			}
		}
	}
	return unknown
}

func wrkVersion() string {
	output, _ := exec.Command("wrk", "--version").Output() // it prints its version and then exits 1
	if words := strings.Fields(string(output)); len(words) > 1 {
		return words[1]
	}
	return unknown
}
