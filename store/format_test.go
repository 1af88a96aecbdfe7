package store_test

import (
	"os"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

// restoreFormat1 loads a database that the first version of the tables wrote: the SQLite
// file itself, or the statements of pg_dump. They are never made again, so a change to
// testapi.cstack needs a new migration.
func restoreFormat1(t *testing.T, location string) {
	t.Helper()
	if dbtest.IsPostgres(location) {
		dbtest.Exec(t, location, string(must(os.ReadFile("testdata/format1.postgres.sql"))))
		return
	}
	if err := os.WriteFile(location, must(os.ReadFile("testdata/format1.sqlite")), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestTablesOfFormat1OpenWhole(t *testing.T) {
	const first = `{"id":1,"text":"Große Kiste 📦 'x'","count":-9223372036854775808,"ratio":0.1,"flag":true,` +
		`"at":"2026-01-02T03:04:05.678901Z","price":"-12345678901234567890.500","uid":"0190f3a2-7c1e-7b55-8a3d-1f2e3d4c5b6a",` +
		`"blob":[0,255],"doc":{"big":123456789012345678901234567890,"list":[null,true]},"color":"Green",` +
		`"texts":["","NULL"],"counts":[9223372036854775807],"ratios":[0.5],"flags":[false],` +
		`"times":["2026-01-02T03:04:05.678901Z"],"prices":["0.10"],"uids":["0190f3a2-7c1e-7b55-8a3d-1f2e3d4c5b6a"],` +
		`"blobs":[[],[1]],"docs":[null,"text"],"colors":["Red"]}`
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		restoreFormat1(t, location)
		f := open(t, location)
		sample := must(f.GetSample(f.Context(), 1))
		f.equal(asJSON(sample), first)
		f.equal(must(f.CountSamples(f.Context())), int64(2))

		// What is bound today finds what was stored then.
		f.equal(must(f.CountSamples(f.Context(),
			testapi.SampleFieldAt.Eq(time.Date(2026, 1, 2, 3, 4, 5, 678901000, time.UTC)),
			testapi.SampleFieldPrice.Eq(dec("-12345678901234567890.5")),
			testapi.SampleFieldUID.Eq(*sample.UID))), int64(1))
		f.equal(must(f.GetNote(f.unchecked, dec("1.5"))).ID, dec("1.50"))

		// Sample 3 and project 2 were deleted, and project 1 was changed once.
		f.equal(must(f.CreateSample(f.Context(), testapi.CreateSampleInput{})).ID, int64(4))
		f.refused(errorOf(f.GetProject(f.as(7), 2)), 404, "")
		f.equal(must(f.DeleteProject(f.as(7), 1, cstack.IfVersion(1))).Budget, int64(5))
	})
}
