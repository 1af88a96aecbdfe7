package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/gen"
)

func TestTheGeneratedCatalogIsNotStale(t *testing.T) {
	schema, err := os.ReadFile("schemas/catalog.cstack")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := gen.Generate(gen.Source{Name: "catalog.cstack", Data: schema}, dir, "catalog"); err != nil {
		t.Fatal(err)
	}
	files, err := os.ReadDir(dir)
	if err != nil || len(files) == 0 {
		t.Fatalf("nothing was generated: %v", err)
	}
	for _, file := range files {
		want, _ := os.ReadFile(filepath.Join(dir, file.Name()))
		if got, _ := os.ReadFile(filepath.Join("internal/generated/catalog", file.Name())); !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run make generate", file.Name())
		}
	}
}
