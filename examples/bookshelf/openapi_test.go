package main

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/openapicheck"
	"github.com/cratewire/cratewire/store/sqlite"
)

func TestMain(m *testing.M) { openapicheck.Main(m, describe) }

func describe() ([]byte, error) {
	dir, err := os.MkdirTemp("", "bookshelf-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	db, err := sqlite.Open(context.Background(), filepath.Join(dir, "shelf.db"))
	if err != nil {
		return nil, err
	}
	defer db.Close()
	_, api := newAPI(db, "")
	return admin.OpenAPI(api)
}
