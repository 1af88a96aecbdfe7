package catalog_test

import (
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/apierror"
)

// expectOutage tries every route that needs the database.
func expectOutage(t *testing.T, s *sample.Service) {
	t.Helper()
	impatient := &http.Client{Transport: http.DefaultClient.Transport, Timeout: harness.Timeout / 3}
	var calls sync.WaitGroup
	for request, body := range map[string]string{
		"GET /healthz":                "",
		"GET /products":               "",
		"GET /products/1":             "",
		"POST /products":              `{"sku":"A","name":"Lamp","priceCents":5}`,
		"PATCH /products/1":           `{"name":"Lamp"}`,
		"DELETE /products/1":          "",
		"POST /$procs/publishProduct": `{"id":1}`,
		"POST /$procs/searchProducts": `{"text":"oak"}`,
		"POST /$procs/exportProducts": `{}`,
		"POST /$procs/importProducts": `{"drafts":[{"sku":"A","name":"Lamp","priceCents":5}]}`,
	} {
		calls.Go(func() {
			got, err := harness.Do(impatient, s.NewRequest(t, request, body,
				asOperator, sendsJSON, "If-Match: *", "Accept: application/x-ndjson, application/json"))
			if err != nil || got.Status != 503 || !strings.Contains(got.Body, "the database is unavailable") {
				t.Errorf("%s: got %d %q, %v, want 503", request, got.Status, got.Body, err)
			}
		})
	}
	calls.Wait()
}

func expectRecovery(t *testing.T, s *sample.Service) {
	t.Helper()
	harness.Eventually(t, "the service is healthy", func() bool { return s.Send(t, "GET /healthz", "").Status == 200 })
	tryOneProduct(t, operator(t, s.URL), "recovered")
}

func TestWhilePostgresIsDown(t *testing.T) {
	t.Parallel()
	postgres := dbtest.NewPostgres(t)
	keys := newKeys(t)
	s := sample.StartOn(t, postgres.NewDatabase(t), keys.flags...)
	addBulk(t, s)
	for _, mode := range []string{"fast", "immediate"} {
		finishExport := beginExport(t, s)
		postgres.Stop(t, mode)
		expectOutage(t, s)
		expectCode(t, finishExport(), apierror.CodeUnavailable)
		s.Send(t, "GET /_admin/routes", "", asOperator).Expect(t, 200)
		// With no way to tell a replay, a signed call is not served.
		if _, err := visitor(t, s.URL, keys.signed).GetProduct(t.Context(), 1); err == nil || !strings.Contains(err.Error(), "cannot be checked") {
			t.Errorf("a signed call got %v", err)
		}
		postgres.Start(t)
		expectRecovery(t, s)
	}
}

func TestWhilePostgresIsSilent(t *testing.T) {
	t.Parallel()
	postgres := dbtest.NewPostgres(t)
	var silent atomic.Bool
	s := sample.StartOn(t, strings.Replace(postgres.NewDatabase(t), postgres.Addr(), relay(t, postgres.Addr(), &silent), 1))
	silent.Store(true)
	expectOutage(t, s)
	silent.Store(false)
	expectRecovery(t, s)
	silent.Store(true)
	s.Stop(t)
}

// relay passes connections on to target, and drops their bytes while silent is
// set, as a broken network does. It returns its address.
func relay(t *testing.T, target string, silent *atomic.Bool) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	pass := func(to, from net.Conn) {
		defer to.Close()
		_, _ = io.Copy(lossy{to, silent}, from)
	}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", target); err == nil {
				go pass(far, near)
				go pass(near, far)
			}
		}
	}()
	return listener.Addr().String()
}

type lossy struct {
	to     io.Writer
	silent *atomic.Bool
}

func (l lossy) Write(p []byte) (int, error) {
	if l.silent.Load() {
		return len(p), nil
	}
	return l.to.Write(p)
}
