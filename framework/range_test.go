package framework_test

import (
	"compress/gzip"
	"context"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

const (
	digits       = "0123456789"
	lastModified = "Mon, 21 Dec 2026 10:00:00 GMT"
)

type closingReader struct {
	io.ReadSeeker
	open *atomic.Int32
}

func (r closingReader) Close() error {
	r.open.Add(-1)
	return nil
}

// serveDigits fails the test if a result is left open.
func serveDigits(t *testing.T, options ...framework.Option) *service {
	var open atomic.Int32
	t.Cleanup(func() {
		if open.Load() != 0 {
			t.Errorf("%d results were not closed", open.Load())
		}
	})
	s := servertest.New(t, options...)
	framework.Handle(s.API, "GET /digits", func(ctx context.Context, _ none) (io.ReadSeeker, error) {
		framework.ResponseHeader(ctx).Set("ETag", `"v1"`)
		framework.ResponseHeader(ctx).Set("Last-Modified", lastModified)
		open.Add(1)
		return closingReader{strings.NewReader(digits), &open}, nil
	}, framework.WithResponseTypes("text/plain"))
	return s
}

func TestRanges(t *testing.T) {
	s := serveDigits(t)
	for header, want := range map[string]struct{ body, contentRange string }{
		"bytes=2-4":                    {"234", "bytes 2-4/10"},
		"Bytes=7-":                     {"789", "bytes 7-9/10"},
		"bytes=-2":                     {"89", "bytes 8-9/10"},
		"bytes=-99":                    {digits, "bytes 0-9/10"},
		"bytes=9-99999999999999999999": {"9", "bytes 9-9/10"},
		"bytes=10-12, 0-0,":            {"0", "bytes 0-0/10"},
	} {
		send(t, s, "GET /digits", "", "Range", header).is(206, want.body).has("Content-Range", want.contentRange).has("Content-Type", "text/plain")
	}
	for _, header := range []string{"bytes=10-", "bytes=-0", "bytes=4-2", "bytes=a-b", "bytes=-", "bytes=", "bytes=3", "bytes=+1-2"} {
		send(t, s, "GET /digits", "", "Range", header).fails(416, "none of the 10 bytes").has("Content-Range", "bytes */10").has("ETag", "")
	}
	for _, header := range []string{"", "items=0-1", "bytes=0-8,1-9", "bytes=" + strings.Repeat("99-,", 64) + "0-0"} {
		send(t, s, "GET /digits", "", "Range", header).is(200, digits).has("Accept-Ranges", "bytes").has("Content-Length", "10")
	}
	send(t, s, "HEAD /digits", "", "Range", "bytes=2-4").is(200, "").has("Accept-Ranges", "bytes").has("Content-Length", "10")
}

func TestConditionsComeBeforeRange(t *testing.T) {
	s := serveDigits(t)
	partIf := func(name, value string) reply {
		return send(t, s, "GET /digits", "", "Range", "bytes=0-1", name, value)
	}
	partIf("If-Range", `"v1"`).is(206, "01")
	partIf("If-Range", lastModified).is(206, "01")
	for _, other := range []string{`"v0"`, `W/"v1"`, "*", time.Now().UTC().Format(http.TimeFormat)} {
		partIf("If-Range", other).is(200, digits)
	}
	partIf("If-None-Match", `"v1"`).is(304, "")
	partIf("If-Match", `"v0"`).fails(412)
}

func TestSeveralRangesAreOneMultipartBody(t *testing.T) {
	r := send(t, serveDigits(t), "GET /digits", "", "Range", "bytes=8-,0-1")
	mediaType, parameters, _ := mime.ParseMediaType(r.header.Get("Content-Type"))
	parts := multipart.NewReader(strings.NewReader(r.body), parameters["boundary"])
	pieces := []string{mediaType}
	part, err := parts.NextPart()
	for ; err == nil; part, err = parts.NextPart() {
		content, _ := io.ReadAll(part)
		pieces = append(pieces, part.Header.Get("Content-Type")+" "+part.Header.Get("Content-Range")+" "+string(content))
	}
	got := strings.Join(pieces, "; ")
	if r.status != 206 || err != io.EOF || got != "multipart/byteranges; text/plain bytes 8-9/10 89; text/plain bytes 0-1/10 01" {
		t.Errorf("got %d %q, %v", r.status, got, err)
	}
}

// shrunk is a file that was cut short after it was measured.
type shrunk struct{ io.Seeker }

func (shrunk) Read([]byte) (int, error) { return 0, io.EOF }

// stuck can seek to its end, and not back.
type stuck struct{ io.ReadSeeker }

func (s stuck) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekStart {
		return 0, io.ErrClosedPipe
	}
	return s.ReadSeeker.Seek(offset, whence)
}

func TestResultsThatSeekInPart(t *testing.T) {
	s := servertest.New(t)
	serve := func(path string, open func() io.ReadSeeker) {
		framework.Handle(s.API, "GET "+path, func(context.Context, none) (io.ReadSeeker, error) { return open(), nil })
	}
	serve("/rest", func() io.ReadSeeker {
		reader := strings.NewReader(digits)
		_, _ = reader.Read(make([]byte, 6))
		return reader
	})
	serve("/pipe", func() io.ReadSeeker {
		reader, writer, _ := os.Pipe()
		defer writer.Close()
		_, _ = writer.WriteString(digits)
		return reader
	})
	serve("/shrunk", func() io.ReadSeeker { return shrunk{strings.NewReader(digits)} })
	serve("/stuck", func() io.ReadSeeker { return stuck{strings.NewReader(digits)} })
	send(t, s, "GET /rest", "").is(200, "6789")
	send(t, s, "GET /rest", "", "Range", "bytes=1-2").is(206, "78").has("Content-Range", "bytes 1-2/4")
	send(t, s, "GET /pipe", "", "Range", "bytes=1-2").is(200, digits).has("Accept-Ranges", "")
	send(t, s, "GET /shrunk", "", "Range", "bytes=1-2").fails(500).has("Content-Range", "")
	send(t, s, "GET /stuck", "").fails(500)
}

func TestAPlainReaderIsReadToItsEndWhateverItsSize(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /grown", func(context.Context, none) (io.Reader, error) {
		return struct {
			io.Reader
			io.Seeker
		}{strings.NewReader(digits), strings.NewReader("012")}, nil
	})
	send(t, s, "GET /grown", "").is(200, digits).has("Accept-Ranges", "")
	send(t, s, "GET /grown", "", "Range", "bytes=1-2").is(200, digits)
}

// Content-Range counts the bytes of the coded body, which only the middleware knows.
func TestAResponseThatIsCompressedHasNoRanges(t *testing.T) {
	s := serveDigits(t, servertest.With(servertest.Gzip(0)))
	partIn := func(codings string) reply {
		return send(t, s, "GET /digits", "", "Range", "bytes=2-4", "Accept-Encoding", codings)
	}
	for _, codings := range []string{"gzip", "identity, gzip;q=0.5"} {
		r := partIn(codings).has("Content-Encoding", "gzip").has("Content-Range", "").has("Accept-Ranges", "")
		inflated, err := gzip.NewReader(strings.NewReader(r.body))
		if err != nil {
			t.Fatal(err)
		}
		whole, err := io.ReadAll(inflated)
		if r.status != 200 || string(whole) != digits {
			t.Errorf("%s gave %d %q, %v", codings, r.status, whole, err)
		}
	}
	partIn("identity;q=1, *;q=0").is(206, "234")
	send(t, serveDigits(t), "GET /digits", "", "Range", "bytes=2-4", "Accept-Encoding", "gzip").is(206, "234")
}
