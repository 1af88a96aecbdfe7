package measure

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
)

func TestReplayStartsAfreshAndAllocatesNothing(t *testing.T) {
	call := contenders.Call{Method: http.MethodPost, Path: "/", Body: []byte("sent"), Status: http.StatusOK}
	value := []string{"set"}
	buffer := make([]byte, 16)
	replay := newReplay(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		n, _ := io.ReadFull(r.Body, buffer)
		if string(buffer[:n]) != "sent" || len(w.Header()) > 0 {
			t.Fatalf("the body is %q and the header %v", buffer[:n], w.Header())
		}
		w.Header()["X"], r.Body = value, http.NoBody
		_, _ = w.Write(buffer)
	}), call)

	allocations := testing.AllocsPerRun(100, func() {
		if err := replay.once(); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations, want none", allocations)
	}
}

func TestAFailingRequestIsNotTimed(t *testing.T) {
	call := contenders.Call{Method: http.MethodGet, Path: "/", Status: http.StatusOK}
	if _, err := newReplay(http.NotFoundHandler(), call).trial().Run(time.Millisecond); err == nil {
		t.Error("a 404 was timed")
	}
}

func TestAWrongAnswerIsNotTimed(t *testing.T) {
	for _, row := range Rows() {
		contender := contenders.All()[0]
		serve := contender.Serve
		contender.Serve = func(products []work.Product) http.Handler {
			handler := serve(products[1:])
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				r.Method = http.MethodGet
				handler.ServeHTTP(w, r)
			})
		}
		if _, err := row.Measure(Plan{1, time.Millisecond}, []contenders.Contender{contender}); err == nil {
			t.Errorf("%s was timed", row.Name)
		}
	}
}

func TestRoundsRotateAndKeepTheMedian(t *testing.T) {
	var order strings.Builder
	scripted := func(name string, times ...float64) *Trial {
		return &Trial{run: func(time.Duration) (cost results.Cost, _ error) {
			order.WriteString(name)
			cost.Nanoseconds = times[0]
			times = times[1:]
			return cost, nil
		}}
	}
	costs, err := Plan{Rounds: 3}.median(scripted("a", 5, 3, 4), scripted("b", 7, 9, 8), scripted("c", 2, 2, 1))
	if err != nil {
		t.Fatal(err)
	}
	if order.String() != "abcbcacab" || costs[0].Nanoseconds != 4 || costs[1].Nanoseconds != 8 || costs[2].Nanoseconds != 2 {
		t.Errorf("order %s, costs %v", &order, costs)
	}
}

func TestHeapGrowthSeesALeak(t *testing.T) {
	kept := map[string]bool{}
	call := contenders.Call{Method: http.MethodGet, Path: "/", Header: http.Header{"Accept": {""}}, Status: http.StatusOK}
	leaking := newReplay(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		kept[r.Header.Get("Accept")] = true
		_, _ = io.WriteString(w, "ok")
	}), call)
	if growth, err := heapGrowth(varyAccept(leaking, 1)); err != nil || growth < 10<<20 {
		t.Errorf("%v bytes, error %v; want over 10 MiB", growth, err)
	}
}

func TestReadWrk(t *testing.T) {
	const clean = "  8000 requests in 1.00s, 2.1MB read\nRequests/sec:   8000.00\n"
	if cost, err := readWrk(clean); err != nil || cost.Nanoseconds != 125_000 {
		t.Errorf("got %v, %v", cost, err)
	}
	for _, output := range []string{
		"", "Requests/sec:      0.00\n",
		"  Non-2xx or 3xx responses: 12\n" + clean,
		"  Socket errors: connect 0, read 3, write 0, timeout 0\n" + clean,
	} {
		if _, err := readWrk(output); err == nil {
			t.Errorf("%q passed", output)
		}
	}
}
