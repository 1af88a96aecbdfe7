package main_test

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/dbtest"
	"github.com/cratewire/cratewire/framework/apierror"
)

func (s *service) terminate(tb testing.TB) {
	tb.Helper()
	succeed(tb, s.command.Process.Signal(syscall.SIGTERM))
	s.logged(tb, "shutting down")
}

// stop ends the service in good order.
func (s *service) stop(tb testing.TB) {
	tb.Helper()
	s.terminate(tb)
	if code := s.exitCode(tb); code != 0 {
		tb.Errorf("the service exited with %d", code)
	}
}

// upload is a POST on a bare connection, whose body the test sends part by part.
type upload struct {
	conn   *net.TCPConn
	reader *bufio.Reader
}

// beginUpload returns once the service waits for the body.
func (s *service) beginUpload(t *testing.T, path, contentType string) upload {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	succeed(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	succeed(t, conn.SetDeadline(time.Now().Add(patience)))
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: catalog\r\n%s\r\n%s\r\nContent-Type: %s\r\nTransfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n",
		path, asOperator, wantsJSON, contentType)
	u := upload{conn.(*net.TCPConn), bufio.NewReader(conn)}
	u.reply(t).expect(t, http.StatusContinue)
	return u
}

// write sends a part of the body. An empty one ends it.
func (u upload) write(t *testing.T, part string) upload {
	t.Helper()
	_, err := fmt.Fprintf(u.conn, "%x\r\n%s\r\n", len(part), part)
	succeed(t, err)
	return u
}

func (u upload) reply(t *testing.T) reply {
	t.Helper()
	response, err := http.ReadResponse(u.reader, nil)
	succeed(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	succeed(t, err)
	return reply{response.StatusCode, response.Header, string(body)}
}

// addBulk adds 30 MB of products, more than the sockets of an export can hold.
func addBulk(t *testing.T, s *service) {
	t.Helper()
	_, err := operator(t, s.URL).ImportProducts(t.Context(), func(yield func(catalog.ProductDraft, error) bool) {
		for i := range 300 {
			draft := draftOf(fmt.Sprint("bulk-", i))
			if draft.Description = new(strings.Repeat("x", 100_000)); !yield(draft, nil) {
				return
			}
		}
	})
	succeed(t, err)
}

// beginExport reads one product, and returns a function that reads the rest.
func beginExport(t *testing.T, s *service) (finish func() error) {
	t.Helper()
	next, stop := iter.Pull2(visitor(t, s.URL).ExportProducts(t.Context(), nil))
	t.Cleanup(stop)
	_, err, _ := next()
	succeed(t, err)
	return func() error {
		for {
			if _, err, more := next(); err != nil || !more {
				return err
			}
		}
	}
}

func TestSIGTERMFinishesRequestsAndEndsStreams(t *testing.T) {
	t.Parallel()
	database := dbtest.SQLite(t)
	s := startOn(t, database, "-seed", "0")
	addBulk(t, s)
	finishExport := beginExport(t, s)
	endlessImport := s.beginUpload(t, "/$procs/importProducts", "application/x-ndjson").write(t, ndjson("late", 1))
	creation := s.beginUpload(t, "/products", "application/json").write(t, `{"sku":"running",`)

	s.terminate(t)
	eventually(t, "new connections are refused", func() bool {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
		return err != nil || conn.Close() != nil
	})
	endlessImport.reply(t).expect(t, 503, "shutting down")
	// Streams have been ended by now, and a plain request still goes on.
	creation.write(t, `"name":"Lamp","priceCents":1}`).write(t, "").reply(t).expect(t, 201)
	expectCode(t, finishExport(), apierror.CodeUnavailable)

	if code, count := s.exitCode(t), countProducts(t, database); code != 0 || count != 301 {
		t.Errorf("exit %d with %d products, want 0 with 301", code, count)
	}
}

func TestSIGTERMDoesNotWaitForStalledClients(t *testing.T) {
	t.Parallel()
	s := start(t, "-jsontp-addr", "127.0.0.1:0")
	addBulk(t, s)
	finishExport := beginExport(t, s)
	s.beginUpload(t, "/products", "application/json").write(t, "{")
	began := time.Now()
	s.stop(t)
	if took := time.Since(began); took > 10*time.Second {
		t.Errorf("the shutdown took %v", took)
	}
	if finishExport() == nil {
		t.Error("the export that was cut off ended cleanly")
	}
}
