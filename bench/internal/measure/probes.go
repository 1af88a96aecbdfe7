package measure

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"runtime"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
	"github.com/cratewire/cratewire/capabilities"
)

// What counts as "the same". Each also leaves room for noise.
const (
	routesTolerance   = 1.15 // Echo's routing tree is two levels deeper.
	itemsTolerance    = 1.25 // 10,000 products do not fit the processor's nearer caches.
	floodTolerance    = 1.25 // The two clients share the garbage collector.
	floodToleranceKiB = 256  // To keep every header would take over 10 MiB.
)

// Probe measures a property of Cratewire that has a limit.
type Probe struct {
	Name    string
	Measure func(Plan) ([]results.Check, error)
}

// Probes returns every probe. That of routes is last, since its descriptors stay in the heap.
func Probes() []Probe {
	return []Probe{
		{"negotiation", probeNegotiation},
		{"accept-flood", probeFlood},
		{"many-items", probeItems},
		{"validated-post", probeValidation},
		{"maps", probeMaps},
		{"signed-call", probeSigned},
		{"endless-upload", probeEndless},
		{"many-routes", probeRoutes},
	}
}

// browserAccept has to be weighed, unlike a header that is just an offered type.
const browserAccept = "application/json, text/plain;q=0.9, */*;q=0.8"

func generatedWays() []contenders.Contender {
	var ways []contenders.Contender
	for _, contender := range contenders.All() {
		if contender.Kind == contenders.Generated {
			ways = append(ways, contender)
		}
	}
	return ways
}

// getAccepting returns the JSON get with another Accept header, having checked its answer.
func getAccepting(handler http.Handler, prefix, accept string) (*replay, error) {
	_, call, want := get(generatedWays()[0].JSON)
	call.Path = prefix + call.Path
	call.Header.Set("Accept", accept)
	return newReplay(handler, call), call.Verify(handler, want)
}

// probeNegotiation counts in the matcher, and then through a whole request.
func probeNegotiation(plan Plan) ([]results.Check, error) {
	matcher, err := capabilities.NewMatcher(capabilities.Offers{Types: []string{"application/cbor", "application/json"}})
	if err != nil {
		return nil, err
	}
	matching := &Trial{Items: 1, Once: func() error {
		for _, accept := range []string{"", "*/*", "application/json", browserAccept} {
			if _, ok := matcher.Accept(accept); !ok {
				return fmt.Errorf("the Accept header %q was refused", accept)
			}
		}
		for _, contentType := range []string{"application/cbor", "application/json; charset=UTF-8"} {
			if _, _, ok := matcher.ContentType(contentType); !ok {
				return fmt.Errorf("the Content-Type %q was refused", contentType)
			}
		}
		return nil
	}}

	handler := generatedWays()[0].Serve(work.Products(listLength))
	exact, err := getAccepting(handler, "", "application/json")
	if err != nil {
		return nil, err
	}
	weighed, err := getAccepting(handler, "", browserAccept)
	if err != nil {
		return nil, err
	}

	// Counts do not vary as times do, so one round is enough.
	costs, err := Plan{Rounds: 1, Turn: plan.Turn}.median(matching, exact.trial(), weighed.trial())
	if err != nil {
		return nil, err
	}
	added := max(0, math.Round(costs[2].Allocations-costs[1].Allocations))
	return []results.Check{
		{Title: "Allocations to match `Accept` and `Content-Type`", Value: math.Round(costs[0].Allocations)},
		{Title: "Allocations that weights and wildcards add to a get", Value: added},
	}, nil
}

func probeRoutes(plan Plan) ([]results.Check, error) {
	prefixes := make([]string, 1000)
	for i := range prefixes {
		prefixes[i] = fmt.Sprintf("/shops/%03d", i)
	}
	// Both are asked for the same path: the last, which the router is slowest to find.
	var trials []*Trial
	for _, count := range []int{10, 1000} {
		handler := contenders.ServeGets(work.Products(listLength), prefixes[len(prefixes)-count:])
		last, err := getAccepting(handler, prefixes[len(prefixes)-1], "application/json")
		if err != nil {
			return nil, err
		}
		trials = append(trials, last.trial())
	}
	costs, err := plan.median(trials...)
	if err != nil {
		return nil, err
	}
	return []results.Check{{
		Title: "Time of a get with 1,000 routes, over that with 10",
		Value: round(costs[1].Nanoseconds / costs[0].Nanoseconds),
		Limit: routesTolerance,
	}}, nil
}

// probeItems reports the worse of the two generated ways, in each format.
func probeItems(plan Plan) ([]results.Check, error) {
	var checks []results.Check
	for _, format := range []contenders.Format{contenders.JSON, contenders.Binary} {
		check := results.Check{Title: "Time per item in a list of 10,000, over that in 100, JSON", Limit: itemsTolerance}
		if format == contenders.Binary {
			check.Title = "Time per item in a list of 10,000, over that in 100, CBOR"
		}
		for _, way := range generatedWays() {
			growth, err := growthPerItem(plan, way, format)
			if err != nil {
				return nil, err
			}
			check.Value = max(check.Value, growth)
		}
		checks = append(checks, check)
	}
	return checks, nil
}

func growthPerItem(plan Plan, contender contenders.Contender, format contenders.Format) (float64, error) {
	var trials []*Trial
	for _, length := range []int{100, 10_000} {
		trial, err := calling(list(length), format, inProcess)(contender)
		if err != nil {
			return 0, err
		}
		trial.Items = length
		trials = append(trials, trial)
	}
	costs, err := plan.median(trials...)
	if err != nil {
		return 0, err
	}
	return round(costs[1].Nanoseconds / costs[0].Nanoseconds), nil
}

// probeFlood sends a new Accept header with every request, and looks at the heap and at a second client.
func probeFlood(plan Plan) ([]results.Check, error) {
	handler := generatedWays()[0].Serve(work.Products(listLength))
	sender, err := getAccepting(handler, "", "application/json")
	if err != nil {
		return nil, err
	}
	flooding := varyAccept(sender, 1)
	repeating := varyAccept(sender, 0)
	growth, err := heapGrowth(flooding)
	if err != nil {
		return nil, err
	}

	// The bystander comes after the flood, and so finds any cache full.
	bystander, err := getAccepting(handler, "", browserAccept)
	if err != nil {
		return nil, err
	}
	costs, err := plan.median(beside(bystander.trial(), repeating), beside(bystander.trial(), flooding))
	if err != nil {
		return nil, err
	}
	return []results.Check{
		{Title: "KiB of heap kept after 200,000 different `Accept` headers", Value: math.Round(growth / 1024), Limit: floodToleranceKiB},
		{
			Title: "Time of a get beside a client that never repeats its `Accept`, over that beside one that does",
			Value: round(costs[1].Nanoseconds / costs[0].Nanoseconds),
			Limit: floodTolerance,
		},
	}, nil
}

// varyAccept returns a client whose Accept header holds a number that grows by step with each request.
func varyAccept(sender *replay, step int) func() error {
	number := 1_000_000
	return func() error {
		number += step
		sender.request.Header["Accept"][0] = "application/json, application/vnd.n" + strconv.Itoa(number) + ";q=0.5"
		return sender.once()
	}
}

func heapGrowth(send func() error) (bytes float64, err error) {
	before := liveHeap()
	for range 200_000 {
		if err := send(); err != nil {
			return 0, err
		}
	}
	after := liveHeap()
	runtime.KeepAlive(send) // and with it the server, whose memory is the question
	return max(0, after-before), nil
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // a pool keeps its contents through one collection
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// beside returns a trial that runs while another goroutine calls send as fast as it can.
func beside(trial *Trial, send func() error) *Trial {
	return &Trial{run: func(duration time.Duration) (results.Cost, error) {
		var stop atomic.Bool
		stopped := make(chan error)
		go func() {
			var err error
			for err == nil && !stop.Load() {
				err = send()
			}
			stopped <- err
		}()
		cost, err := trial.Run(duration)
		stop.Store(true)
		return cost, errors.Join(err, <-stopped)
	}}
}
