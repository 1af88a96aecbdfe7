package testevents

import (
	"bufio"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

func TestASubscriptionIsAsOpenAPISays(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	checker := openapicheck.New(t, must(admin.OpenAPI(r.api)))
	s := r.open("Note")
	checker.Watch(s.Request, s.Response)
	s.lines = bufio.NewReader(s.Body)

	r.equal(s.frame(), "id: 0\n")
	r.note(1, "ann")
	r.equal(strings.Contains(s.frame(), "event: message"), true)
	r.api.EndStreams()
	r.equal(strings.Contains(s.rest(), "event: error"), true)
}
