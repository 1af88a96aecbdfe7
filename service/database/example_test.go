package database_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing/fstest"

	"github.com/cratewire/cratewire/service/database"
)

func ExampleOpen() {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	// A program embeds the folder that "cratewire migrate" writes.
	migrations := fstest.MapFS{
		"sqlite/00001_init.sql": {Data: []byte("-- +goose Up\nCREATE TABLE notes (body TEXT);\n")},
	}

	ctx := context.Background()
	db, err := database.Open(ctx, filepath.Join(dir, "shop.db"), migrations) // or a postgres:// URL
	if err != nil {
		panic(err)
	}
	defer db.Close()
	fmt.Println(db.Engine())
	fmt.Println(db.Exec(ctx, "INSERT INTO notes VALUES ($1)", "Hello"))
	// Output:
	// sqlite
	// 1 <nil>
}
