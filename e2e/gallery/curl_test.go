package gallery_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

func pixels(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // It cannot fail.
	return content
}

func TestCurlSubmitsAForm(t *testing.T) {
	t.Parallel()
	g := start(t)
	file := "file=@" + harness.WriteFile(t, pixels(3<<20)) + ";filename=../../sea.jpg"
	got := curl(t, "-F", "tag=blue", "-F", "tag=wide", "-F", file, g.URL+"/photos")
	want := `{"id":1,"title":"Untitled","tags":["blue","wide"],"forSale":false,"fileName":"sea.jpg","bytes":3145728}`
	if got != want {
		t.Errorf("got %s", got)
	}

	got = curl(t, "-i", "-F", "title="+strings.Repeat("a", 81), "-F", file, g.URL+"/photos")
	for _, part := range []string{" 422 ", "application/problem+json", `"field":"title"`} {
		if !strings.Contains(got, part) {
			t.Errorf("%s lacks %s", got, part)
		}
	}
	got = curl(t, "-i", "-H", "Sec-Fetch-Site: cross-site", "-F", "file=@"+harness.WriteFile(t, []byte("x")), g.URL+"/photos")
	if !strings.Contains(got, " 403 ") {
		t.Errorf("a form from another site got %s", got)
	}
	g.Send(t, "GET /photos/2/file", "").Expect(t, 404)
	harness.Eventually(t, "the uploads' own files to go", func() bool {
		entries, err := os.ReadDir(g.temp)
		return err == nil && len(entries) == 1 // the gallery's folder
	})
}

func TestCurlResumesADownload(t *testing.T) {
	t.Parallel()
	g := start(t)
	content := pixels(3 << 20)
	g.upload(t, "sea", content)
	for _, base := range []string{g.URL, harness.Nginx(t, "", "proxy_pass "+g.URL+";")} {
		partial := filepath.Join(t.TempDir(), "sea.jpg")
		harness.NoError(t, os.WriteFile(partial, content[:1_000_001], 0o600))
		got := curl(t, "-C", "-", "-o", partial, "-w", "%{http_code} %{size_download}", base+"/photos/1/file")
		if got != "206 2145727" {
			t.Errorf("the status and size are %s", got)
		}
		whole, err := os.ReadFile(partial)
		if err != nil || !bytes.Equal(whole, content) {
			t.Errorf("the file has %d bytes that differ from those sent: %v", len(whole), err)
		}
		got = curl(t, "-C", "-", "-o", partial, "-w", "%{http_code}", base+"/photos/1/file")
		if got != "416" {
			t.Errorf("a file that is whole got %s", got)
		}
	}
}
