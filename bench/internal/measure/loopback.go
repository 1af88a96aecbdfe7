package measure

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
)

// gracePeriod is how long past its time a stream or a run of wrk may take before it is ended.
const gracePeriod = 30 * time.Second

// streaming reads whole streams over HTTP/1.1, one at a time.
func streaming(contender contenders.Contender) (*Trial, error) {
	if contender.Stream == nil {
		return nil, ErrUnable
	}
	products := work.Products(streamLength)
	server := httptest.NewServer(contender.Serve(products))
	stream := func(visit func(work.Product)) error {
		ctx, cancel := context.WithTimeout(context.Background(), gracePeriod)
		defer cancel()
		return contender.Stream(ctx, server.Client(), server.URL, visit)
	}

	var got []work.Product
	err := stream(func(product work.Product) { got = append(got, product) })
	if err == nil {
		err = contenders.Compare(got, products)
	}
	if err != nil {
		server.Close()
		return nil, err
	}

	return &Trial{Items: streamLength, close: server.Close, Once: func() error {
		count := 0
		if err := stream(func(work.Product) { count++ }); err != nil {
			return err
		}
		if count != streamLength {
			return fmt.Errorf("the stream had %d items, not %d", count, streamLength)
		}
		return nil
	}}, nil
}

// ErrNoWrk is the error of a row that needs wrk where there is none.
var ErrNoWrk = errors.New("wrk is not installed (Debian and Homebrew have a package of that name)")

// withWrk drives a call that has no body.
func withWrk(handler http.Handler, call contenders.Call) (*Trial, error) {
	wrk, err := exec.LookPath("wrk")
	if err != nil {
		return nil, ErrNoWrk
	}
	server := httptest.NewUnstartedServer(handler)
	// wrk ends by hanging up, which ogen logs once for each connection. Failures show in wrk's own report.
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Start()
	return &Trial{Items: 1, close: server.Close, run: func(duration time.Duration) (results.Cost, error) {
		ctx, cancel := context.WithTimeout(context.Background(), duration+gracePeriod)
		defer cancel()
		output, err := exec.CommandContext(ctx, wrk,
			"--threads", "1", "--connections", "32",
			"--duration", fmt.Sprintf("%.0fs", wrkTurn(duration).Seconds()),
			"--header", "Accept: "+call.Header.Get("Accept"),
			server.URL+call.Path).CombinedOutput()
		if err != nil {
			return results.Cost{}, fmt.Errorf("wrk: %w\n%s", err, output)
		}
		return readWrk(string(output))
	}}, nil
}

// wrkTurn rounds up to the whole seconds that wrk takes.
func wrkTurn(turn time.Duration) time.Duration {
	return (turn + time.Second - 1).Truncate(time.Second)
}

var (
	wrkRate     = regexp.MustCompile(`Requests/sec:\s+([0-9.]+)`)
	wrkFailures = regexp.MustCompile(`Non-2xx or 3xx responses|Socket errors`)
)

func readWrk(output string) (results.Cost, error) {
	if match := wrkRate.FindStringSubmatch(output); match != nil && !wrkFailures.MatchString(output) {
		if rate, err := strconv.ParseFloat(match[1], 64); err == nil && rate > 0 {
			return results.Cost{Nanoseconds: round(1e9 / rate)}, nil
		}
	}
	return results.Cost{}, fmt.Errorf("wrk did not report a clean run:\n%s", output)
}
