package gen

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// No call of Generate can be made to fail halfway, so these tests go below it.

func TestCommitGoesBackAfterAFailure(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"changed.go", "removed.go"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("old"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	old := []byte("old")
	fresh := []byte("new")
	err := commit(dir, []change{{"added.go", nil, fresh}, {"changed.go", old, fresh}, {"removed.go", old, nil}, {"vanished.go", old, nil}})
	if !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("got %v, want the error for vanished.go", err)
	}
	entries, _ := os.ReadDir(dir)
	if len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
	for _, name := range []string{"changed.go", "removed.go"} {
		if content, err := os.ReadFile(filepath.Join(dir, name)); string(content) != "old" {
			t.Errorf("%s holds %q (%v)", name, content, err)
		}
	}
}

func TestWriteRemovesTheFoldersItMadeAfterAFailure(t *testing.T) {
	root := t.TempDir()
	if err := write(filepath.Join(root, "a", "b"), map[string][]byte{"c/" + strings.Repeat("long", 100) + ".go": []byte("x")}); err == nil {
		t.Fatal("no error")
	}
	if entries, err := os.ReadDir(root); err != nil || len(entries) > 0 {
		t.Errorf("left behind: %v (%v)", entries, err)
	}
}
