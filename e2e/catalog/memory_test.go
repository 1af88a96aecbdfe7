package catalog_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framing"
)

// BenchmarkMillionProducts fails if the service's memory follows the size of an
// import or an export. Run it with -benchtime 1x.
func BenchmarkMillionProducts(b *testing.B) {
	for _, kind := range []struct {
		name        string
		newDatabase func(testing.TB) string
	}{
		{"sqlite", dbtest.SQLite},
		{"postgres", func(tb testing.TB) string { return databases.Postgres(tb) }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			for b.Loop() {
				small := importAndExport(b, kind.newDatabase(b), 100_000)
				large := importAndExport(b, kind.newDatabase(b), 1_000_000)
				if large >= 100 || large > small+30 {
					b.Errorf("the peak is %.1f MiB, and %.1f MiB at a tenth: want under 100, and within 30 of it", large, small)
				}
				b.ReportMetric(small, "peak-MiB-at-100k")
				b.ReportMetric(large, "peak-MiB")
			}
		})
	}
}

// importAndExport returns the peak resident memory of a new service.
func importAndExport(b *testing.B, database string, count int) (mebibytes float64) {
	s := sample.StartOn(b, database, "-seed", "0")
	c := operator(b, s.URL)
	began := time.Now()
	if summary, err := c.ImportProducts(b.Context(), feed("bulk", count)); err != nil || summary.Imported != int64(count) {
		b.Fatalf("got %+v, %v", summary, err)
	}
	b.ReportMetric(time.Since(began).Seconds(), "s/import")

	for unit, format := range map[string]string{"s/export-sequence": framing.MediaTypeCBORSeq, "s/export-array": codecs.MediaTypeJSON} {
		exported := 0
		began := time.Now()
		for product, err := range c.ExportProducts(b.Context(), nil, client.WithAccept(format)) {
			if err != nil || product.SKU != "bulk-"+strconv.Itoa(exported) {
				b.Fatalf("product %d is %+v, %v", exported, product, err)
			}
			exported++
		}
		if exported != count {
			b.Fatalf("exported %d products as %s, want %d", exported, format, count)
		}
		b.ReportMetric(time.Since(began).Seconds(), unit)
	}
	defer s.Kill()
	return s.MemoryInMiB(b, "VmHWM")
}
