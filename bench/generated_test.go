package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/gen"
)

func TestGeneratedCodeIsNotStale(t *testing.T) {
	checkGenerated(t, "catalog")
	checkGenerated(t, "blog", gen.WithStore())
}

func checkGenerated(t *testing.T, name string, options ...gen.Option) {
	schema, err := os.ReadFile("schemas/" + name + ".cstack")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := gen.Generate(gen.Source{Name: name + ".cstack", Data: schema}, dir, name, options...); err != nil {
		t.Fatal(err)
	}
	files, err := os.ReadDir(dir)
	if err != nil || len(files) == 0 {
		t.Fatalf("nothing was generated: %v", err)
	}
	for _, file := range files {
		want, _ := os.ReadFile(filepath.Join(dir, file.Name()))
		if got, _ := os.ReadFile(filepath.Join("internal/generated", name, file.Name())); !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run make generate", file.Name())
		}
	}
}
