package measure

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
)

const (
	// sequenceLimit is Cratewire's default for a whole request sequence.
	sequenceLimit = 1 << 30
	// readAheadKiB allows for one more read, and flatHeapKiB for buffers that grow once.
	readAheadKiB = 64
	flatHeapKiB  = 256
)

// probeEndless uploads products until the server refuses them.
func probeEndless(Plan) ([]results.Check, error) {
	item := generatedWays()[0].Binary.Post(work.NewProduct(1)).Body
	body := &endlessBody{items: bytes.Repeat(item, 1000)}
	request := httptest.NewRequest(http.MethodPost, "/import", io.LimitReader(body, 2*sequenceLimit))
	request.Header.Set("Content-Type", "application/cbor-seq")
	response := httptest.NewRecorder()
	server := contenders.ServeImport()
	before := liveHeap()
	server.ServeHTTP(response, request)
	if response.Code != http.StatusRequestEntityTooLarge || body.sent <= sequenceLimit {
		return nil, fmt.Errorf("got %d after %d bytes: %.200q", response.Code, body.sent, response.Body)
	}
	return []results.Check{
		{Title: "KiB of an endless upload read past its 1 GiB limit", Value: math.Ceil(float64(body.sent-sequenceLimit) / 1024), Limit: readAheadKiB},
		{Title: "KiB of heap that it adds, at most", Value: math.Round(max(0, body.peakHeap-before) / 1024), Limit: flatHeapKiB},
	}, nil
}

// endlessBody repeats its items, and looks at the heap after every 64 MiB.
type endlessBody struct {
	items    []byte
	sent     int
	nextLook int
	peakHeap float64
}

func (b *endlessBody) Read(p []byte) (int, error) {
	if b.sent >= b.nextLook {
		b.peakHeap = max(b.peakHeap, liveHeap())
		b.nextLook += 64 << 20
	}
	n := copy(p, b.items[b.sent%len(b.items):])
	b.sent += n
	return n, nil
}
