// Package products adds to the generated store what a schema cannot say: the
// procedures, the name that search reads, the first products, and the nonces of
// signed calls.
//
// No method holds a connection or a lock while it waits for a client.
package products

import (
	"context"
	"embed"
	"fmt"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/sqlite"
)

// A migration that has been released is never edited: `cratewire migrate` adds the next.
//
//go:embed migrations
var migrations embed.FS

const (
	// sqliteWait is how long a write waits behind the import of another process.
	sqliteWait = 25 * time.Second
	// maxImports is how many imports write at once, which leaves connections for other writes.
	maxImports = 4
)

// Catalog is the generated store with two of its methods replaced, and the schema's
// procedures. It is safe for concurrent use, also beside other processes.
type Catalog struct {
	*catalog.Store
	db *store.DB
	// importing holds a token for each import that is writing.
	importing chan struct{}
}

// Open opens a postgres:// URL or an SQLite file, and brings it up to date. A new
// database gets seed made-up products.
func Open(ctx context.Context, location string, seed int) (*Catalog, error) {
	db, err := database.Open(ctx, location, migrations, sqlite.WithBusyTimeout(sqliteWait))
	if err != nil {
		return nil, err
	}
	c := &Catalog{Store: catalog.NewStore(db), db: db, importing: make(chan struct{}, maxImports)}
	if err := c.seed(ctx, seed); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("seeding the database: %w", err)
	}
	return c, nil
}

// Service returns what [catalog.Register] serves.
func (c *Catalog) Service() catalog.Service {
	service := c.Store.Service(c)
	service.Products = c
	return service
}

// Idempotency returns the store whose keys commit with the catalog's writes.
func (c *Catalog) Idempotency() *idempotency.Store { return c.db.Idempotency() }

// Ping fails unless the database answers.
func (c *Catalog) Ping(ctx context.Context) error { return c.db.Ping(ctx) }

// Close closes the database.
func (c *Catalog) Close() error { return c.db.Close() }
