package catalog_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

func ndjson(prefix string, count int) string {
	var lines strings.Builder
	for i := range count {
		_ = json.NewEncoder(&lines).Encode(draftOf(fmt.Sprint(prefix, "-", i))) // A draft always encodes.
	}
	return lines.String()
}

func TestImportIsAllOrNothing(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		s := sample.StartOn(t, database)
		good := ndjson("new", 1000)
		begin := func() upload {
			return beginUpload(t, s, "/$procs/importProducts", "application/x-ndjson").write(t, good)
		}
		cut := begin()
		harness.NoError(t, cut.conn.CloseWrite()) // Between two items.
		cut.reply(t).Expect(t, 400, "cut off")

		for _, last := range []struct {
			line   string
			status int
			want   string
		}{
			{`{"sku":"x","name":"Lamp"`, 400, "1000"},
			{`{"sku":"x","name":"Lamp","priceCents":-1}`, 422, "[1000].priceCents"},
			{`{"sku":"x","name":"\u0000","priceCents":1}`, 422, "[1000].name"},
			{`{"sku":"SEED-0007","name":"Lamp","priceCents":1}`, 409, "'SEED-0007' of drafts[1000]"},
		} {
			s.Send(t, "POST /$procs/importProducts", good+last.line, asOperator, wantsJSON, "Content-Type: application/x-ndjson").
				Expect(t, last.status, last.want)
		}
		if count := countProducts(t, database); count != 25 {
			t.Errorf("failed imports left %d products, want 25", count)
		}
		begin().write(t, "").reply(t).Expect(t, 200, `{"imported":1000}`)
	})
}

func TestSlowClientsBlockNoWriter(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		s := sample.StartOn(t, database)
		addBulk(t, s)
		finishExport := beginExport(t, s)
		slow := beginUpload(t, s, "/$procs/importProducts", "application/x-ndjson").write(t, ndjson("slow", 1000))

		c := operator(t, s.URL)
		tryOneProduct(t, c, "slow-0")
		tryManyProducts(t, c, "quick", "application/cbor-seq")

		slow.write(t, "").reply(t).Expect(t, 200, `{"imported":1000}`)
		harness.NoError(t, finishExport())
	})
}

func TestImportNeedsTheTemporaryFolderAndLeavesNothingThere(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	command := sample.Command(t, dbtest.SQLite(t))
	command.Env = append(command.Env, "TMPDIR="+folder)
	s := sample.Launch(t, command).Ready(t)
	// The file is open by the time that the service asks for the body.
	open := beginUpload(t, s, "/$procs/importProducts", "application/x-ndjson")
	harness.NoError(t, os.Remove(folder)) // Fails unless it is empty.
	open.write(t, ndjson("a", 500)).write(t, "").reply(t).Expect(t, 200)

	s.Send(t, "POST /$procs/importProducts", `{"drafts":[]}`, asOperator, sendsJSON).Expect(t, 503)
	s.Logged(t, "temporary folder")
}
