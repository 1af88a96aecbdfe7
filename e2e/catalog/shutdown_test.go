package catalog_test

import (
	"bufio"
	"fmt"
	"iter"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/apierror"
)

// upload is a POST on a bare connection, whose body the test sends part by part.
type upload struct {
	conn   *net.TCPConn
	reader *bufio.Reader
	check  func(*http.Response)
}

// beginUpload returns once the service waits for the body.
func beginUpload(t *testing.T, s *sample.Service, path, contentType string) upload {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	harness.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	harness.NoError(t, conn.SetDeadline(time.Now().Add(harness.Timeout)))
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: catalog\r\n%s\r\n%s\r\nContent-Type: %s\r\nTransfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n",
		path, asOperator, wantsJSON, contentType)
	u := upload{conn: conn.(*net.TCPConn), reader: bufio.NewReader(conn), check: func(*http.Response) {}}
	u.reply(t).Expect(t, http.StatusContinue)
	request := s.NewRequest(t, "POST "+path, "")
	u.check = func(response *http.Response) { s.Checker.Watch(request, response) }
	return u
}

// write sends a part of the body. An empty one ends it.
func (u upload) write(t *testing.T, part string) upload {
	t.Helper()
	_, err := fmt.Fprintf(u.conn, "%x\r\n%s\r\n", len(part), part)
	harness.NoError(t, err)
	return u
}

func (u upload) reply(t *testing.T) harness.Reply {
	t.Helper()
	response, err := http.ReadResponse(u.reader, nil)
	harness.NoError(t, err)
	u.check(response)
	defer response.Body.Close()
	got, err := harness.ReadReply(response)
	harness.NoError(t, err)
	return got
}

// addBulk adds 30 MB of products, more than the sockets of an export can hold.
func addBulk(t *testing.T, s *sample.Service) {
	t.Helper()
	_, err := operator(t, s.URL).ImportProducts(t.Context(), func(yield func(catalog.ProductDraft, error) bool) {
		for i := range 300 {
			draft := draftOf(fmt.Sprint("bulk-", i))
			draft.Description = new(strings.Repeat("x", 100_000))
			if !yield(draft, nil) {
				return
			}
		}
	})
	harness.NoError(t, err)
}

// beginExport reads one product, and returns a function that reads the rest.
func beginExport(t *testing.T, s *sample.Service) (finish func() error) {
	t.Helper()
	next, stop := iter.Pull2(visitor(t, s.URL).ExportProducts(t.Context(), nil))
	t.Cleanup(stop)
	_, err, _ := next()
	harness.NoError(t, err)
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
	s := sample.StartOn(t, database, "-seed", "0")
	addBulk(t, s)
	finishExport := beginExport(t, s)
	endlessImport := beginUpload(t, s, "/$procs/importProducts", "application/x-ndjson").write(t, ndjson("late", 1))
	creation := beginUpload(t, s, "/products", "application/json").write(t, `{"sku":"running",`)

	s.Terminate(t)
	harness.Eventually(t, "new connections are refused", func() bool {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
		return err != nil || conn.Close() != nil
	})
	endlessImport.reply(t).Expect(t, 503, "shutting down")
	// Streams have been ended by now, and a plain request still goes on.
	creation.write(t, `"name":"Lamp","priceCents":1}`).write(t, "").reply(t).Expect(t, 201)
	expectCode(t, finishExport(), apierror.CodeUnavailable)

	if code, count := s.ExitCode(t), countProducts(t, database); code != 0 || count != 301 {
		t.Errorf("exit %d with %d products, want 0 with 301", code, count)
	}
}

func TestSIGTERMDoesNotWaitForStalledClients(t *testing.T) {
	t.Parallel()
	s := sample.Start(t, "-jsontp-addr", "127.0.0.1:0")
	addBulk(t, s)
	finishExport := beginExport(t, s)
	beginUpload(t, s, "/products", "application/json").write(t, "{")
	began := time.Now()
	s.Stop(t)
	if took := time.Since(began); took > 10*time.Second {
		t.Errorf("the shutdown took %v", took)
	}
	if finishExport() == nil {
		t.Error("the export that was cut off ended cleanly")
	}
}
