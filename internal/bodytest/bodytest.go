// Package bodytest builds bodies that fill the default body limit, and measures what
// they cost a server. It is for tests.
package bodytest

import (
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/internal/cboritem"
)

// Full is the size of a body that leaves a little room under the default limit.
const Full = 2<<20 - 4<<10

// JSONList repeats item in an array of about size bytes.
func JSONList(size int, item string) string {
	return "[" + strings.Repeat(item+",", size/(len(item)+1)-1) + item + "]"
}

// CBORList is [JSONList] for CBOR.
func CBORList(size int, item string) string {
	count := size / len(item)
	return string(cboritem.AppendHead(nil, cboritem.MajorArray, uint64(count))) + strings.Repeat(item, count)
}

// JSONEach returns entries 0, 1 and so on, with commas between them, up to about size bytes.
func JSONEach(size int, entry func(int) string) string {
	entries := upTo(size, len(","), entry)
	return strings.Join(entries, ",")
}

// CBOREach is [JSONEach] for a whole CBOR array or map, as major says.
func CBOREach(major byte, size int, entry func(int) string) string {
	entries := upTo(size, 0, entry)
	return string(cboritem.AppendHead(nil, major, uint64(len(entries)))) + strings.Join(entries, "")
}

func upTo(size, separator int, entry func(int) string) (entries []string) {
	for size > 0 {
		next := entry(len(entries))
		entries = append(entries, next)
		size -= len(next) + separator
	}
	return entries
}

// Word returns the three letters that are word number i, of 704,969. JSON needs no escape in them.
func Word(i int) string {
	const letters = "!#$%&'()*+-.0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_`abcdefghijklmnopqrstuvwxyz{|}"
	const n = len(letters)
	return string([]byte{letters[i%n], letters[i/n%n], letters[i/n/n]})
}

// Case is a request with a large body, and the status that it is to get.
type Case struct {
	Name        string
	Path        string
	ContentType string
	// Body is called when it is needed, so that only one is in memory.
	Body   func() string
	Status int
}

func (c Case) post(tb testing.TB, handler http.Handler, body string) {
	tb.Helper()
	request := httptest.NewRequestWithContext(tb.Context(), http.MethodPost, c.Path, strings.NewReader(body))
	request.Header.Set("Content-Type", c.ContentType)
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, request)
	answer := response.Body.String()
	if response.Code != c.Status || c.Status == http.StatusRequestEntityTooLarge && !strings.Contains(answer, "32 MiB") {
		tb.Errorf("got %d %.200q, want %d", response.Code, answer, c.Status)
	}
}

// Test checks the status of each case. A 413 must name the default limit on decoded memory.
func Test(t *testing.T, handler http.Handler, cases []Case) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) { c.post(t, handler, c.Body()) })
	}
}

// Benchmark reports the time of each case, and as peak-MiB the most memory that one
// request made the process take from the system. It fails past 80 MiB, or 3 seconds.
func Benchmark(b *testing.B, handler http.Handler, cases []Case) {
	const mebibyte, allowed = 1 << 20, 80
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			body := c.Body()
			var peak int64
			for b.Loop() {
				b.StopTimer()
				debug.FreeOSMemory()
				before := heldMemory()
				b.StartTimer()
				c.post(b, handler, body)
				// Go takes seconds to give memory back, so what it holds is still the peak.
				peak = max(peak, heldMemory()-before)
			}
			b.ReportMetric(float64(peak)/mebibyte, "peak-MiB")
			if each := b.Elapsed() / time.Duration(b.N); each > 3*time.Second {
				b.Errorf("a request takes %v", each)
			}
			if peak > allowed*mebibyte {
				b.Errorf("the peak is %d MiB", peak/mebibyte)
			}
		})
	}
}

func heldMemory() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys - stats.HeapReleased)
}
