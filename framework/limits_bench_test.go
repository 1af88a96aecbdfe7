package framework_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/servertest"
)

func expectStatus(b *testing.B, response *http.Response, status int) {
	_, _ = io.Copy(io.Discard, response.Body)
	response.Body.Close()
	if response.StatusCode != status {
		b.Fatalf("got %d, want %d", response.StatusCode, status)
	}
}

// BenchmarkRefusal gives the time and memory that a request far past a limit
// costs both ends.
func BenchmarkRefusal(b *testing.B) {
	const huge = 4 << 30
	s := servertest.New(b)
	echoBody[any](s, "/echo")
	addSum(s, "/sum")
	bomb := strings.Repeat(gzipped(strings.Repeat(" ", 16<<20)), 64)
	endless := func() io.Reader { return io.LimitReader(repeated("a"), huge) }
	fixed := func(body string) func() io.Reader { return func() io.Reader { return strings.NewReader(body) } }
	for _, c := range []struct {
		name, path string
		body       func() io.Reader
		status     int
		header     []string
	}{
		{"body", "/echo", endless, 413, []string{"Content-Type", typeJSON}},
		{"gzip", "/echo", fixed(bomb), 413, []string{"Content-Type", typeJSON, "Content-Encoding", "gzip"}},
		{"item", "/sum", endless, 413, []string{"Content-Type", typeNDJSON}},
		{"nesting", "/echo", fixed(strings.Repeat("[", bodyLimit)), 400, []string{"Content-Type", typeJSON}},
		{"accept", "/echo", fixed(""), 400, []string{"Accept", strings.Repeat("a/b,", 200_000)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				expectStatus(b, s.Open(b, "POST", c.path, c.body(), c.header...), c.status)
			}
		})
	}
}

// BenchmarkWholeSequenceLimit sends a request sequence of exactly 1 GiB, and one
// that never ends.
func BenchmarkWholeSequenceLimit(b *testing.B) {
	s := servertest.New(b)
	addSum(s, "/sum")
	line := `{"n":1}` + strings.Repeat(" ", 1016) + "\n"
	for size, status := range map[int64]int{1 << 30: 200, 4 << 30: 413} {
		b.Run(fmt.Sprint(status), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				expectStatus(b, s.Open(b, "POST", "/sum", io.LimitReader(repeated(line), size), "Content-Type", typeNDJSON), status)
			}
		})
	}
}

// BenchmarkGrowth shows time and memory at a size and at ten times that size.
func BenchmarkGrowth(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		s := servertest.New(b)
		echoBody[[]item](s, "/echo")
		addSum(s, "/sum")
		produce(s, "/feed", counting(count, nil))
		list, lines := []byte("["+strings.Repeat(`{"n":1},`, count-1)+`{"n":1}]`), bytes.Repeat([]byte("{\"n\":1}\n"), count)
		for _, c := range []struct {
			name, method, path, mediaType string
			body                          []byte
		}{
			{"body", "POST", "/echo", typeJSON, list},
			{"list", "GET", "/feed", typeJSON, nil},
			{"download", "GET", "/feed", typeNDJSON, nil},
			{"upload", "POST", "/sum", typeNDJSON, lines},
		} {
			b.Run(fmt.Sprint(c.name, "/", count), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					expectStatus(b, s.Open(b, c.method, c.path, bytes.NewReader(c.body), "Content-Type", c.mediaType, "Accept", c.mediaType+", */*"), 200)
				}
			})
		}
	}
}

// loop is an endless body that repeats its text.
type loop struct {
	text   string
	offset int
}

func repeated(text string) *loop { return &loop{text: strings.Repeat(text, 1+4096/len(text))} }

func (l *loop) Read(p []byte) (n int, _ error) {
	for n < len(p) {
		copied := copy(p[n:], l.text[l.offset:])
		n, l.offset = n+copied, (l.offset+copied)%len(l.text)
	}
	return n, nil
}
