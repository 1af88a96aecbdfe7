package postgres_test

import (
	"context"
	"fmt"

	"github.com/cratewire/cratewire/store/postgres"
)

// A service then calls db.Migrate, and passes db to its generated NewStore. This URL is
// refused before any server is tried, since its pool is too small.
func ExampleOpen() {
	db, err := postgres.Open(context.Background(), "postgres://shop@localhost/shop?pool_max_conns=1")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer db.Close()
	// Output: PostgreSQL: pool_max_conns must be a whole number, at least 3
}
