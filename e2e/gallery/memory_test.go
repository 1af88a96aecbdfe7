package gallery_test

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

// maxGrowthInMiB is the target for what a transfer adds to the server's peak memory.
const maxGrowthInMiB = 20

func reportGrowth(b *testing.B, g gallery, transfer func()) {
	b.Helper()
	before := g.MemoryInMiB(b, "VmRSS")
	for b.Loop() {
		transfer()
	}
	growth := g.MemoryInMiB(b, "VmHWM") - before
	b.ReportMetric(growth, "MiB-added")
	if growth >= maxGrowthInMiB {
		b.Errorf("it added %.1f MiB", growth)
	}
}

func BenchmarkUploadOf60MiB(b *testing.B) {
	g := start(b)
	file := harness.WriteFile(b, pixels(60<<20))
	reportGrowth(b, g, func() { curl(b, "--fail", "-F", "file=@"+file, g.URL+"/photos") })
}

func BenchmarkDownloadOf1GiB(b *testing.B) {
	g := start(b)
	g.upload(b, "large", []byte("x"))
	kept, err := filepath.Glob(filepath.Join(g.temp, "gallery-*", "photo-*"))
	harness.NoError(b, err)
	harness.NoError(b, os.Truncate(kept[0], 1<<30))
	reportGrowth(b, g, func() {
		size := curl(b, "--fail", "-o", os.DevNull, "-w", "%{size_download}", g.URL+"/photos/1/file")
		if size != strconv.Itoa(1<<30) {
			b.Fatalf("got %s bytes", size)
		}
	})
}
