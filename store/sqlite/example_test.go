package sqlite_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cratewire/cratewire/store/sqlite"
)

// A service then calls db.Migrate, and passes db to its generated NewStore.
func ExampleOpen() {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)

	ctx := context.Background()
	db, err := sqlite.Open(ctx, filepath.Join(dir, "shop.db"))
	if err != nil {
		panic(err)
	}
	defer db.Close()
	fmt.Println(db.Engine(), db.Ping(ctx))
	// Output: sqlite <nil>
}
